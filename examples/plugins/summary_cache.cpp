// A strategy with peers, messages, timers and counters.

#include <algorithm>
#include <array>
#include <map>

#include <cachenet/plugin.hpp>

using namespace cachenet::plugin;

/// A Bloom filter of a cache's contents, with four hash functions.
class Summary {
public:
    Summary() = default;
    Summary(const std::vector<Object>& objects, std::uint64_t bits_per_object)
        : bits_(objects.size() * bits_per_object + 1) {
        for (const Object object : objects) {
            for (const std::size_t position : positions(object)) bits_[position] = true;
        }
    }

    bool may_hold(Object object) const {
        return std::ranges::all_of(positions(object), [&](std::size_t at) { return bits_[at]; });
    }

    void serialize(Archive& archive) { archive(bits_); }

private:
    std::array<std::size_t, 4> positions(Object object) const {
        std::array<std::size_t, 4> all{};
        for (std::size_t& position : all) {
            object = (object ^ object >> 29) * 0x9E3779B97F4A7C15;
            position = (object >> 32) % bits_.size();
        }
        return all;
    }

    std::vector<bool> bits_;
};

/// Summary Cache (Fan, Cao, Almeida and Broder 2000).
///
/// Each node periodically tells its neighbours what it holds. On a miss, it asks a neighbour whose
/// summary has the object. That may be a false hit, and the request then goes on toward the origin.
class SummaryCache : public Node {
public:
    bool asks_peers() const override { return true; }
    bool sends_messages() const override { return true; }
    std::vector<std::string> counters() const override { return {"queries", "false_hits"}; }
    void declare(Keys& keys) override {
        keys.seconds(period_, "period", "How often the summaries are sent");
        keys.count(bits_, "bits", "The bits of a summary for each object", 1, 64);
    }

    Decision on_request(Context& here, Request& request) override {
        if (here.look_up()) return Decision::serve();
        if (request.is_from_peer) return Decision::refer_back();
        if (request.is_referred_back) {
            here.count("false_hits");
            return Decision::forward();
        }
        // The request has missed at the node before, and will come to the next one anyway.
        const std::uint64_t before = std::exchange(request.tag, here.node() + 1) - 1;
        const NodeId after = here.network().next_hop(here.node(), request.object);
        for (const auto& [neighbour, summary] : summaries_) {
            if (neighbour != before && neighbour != after && summary.may_hold(request.object)) {
                here.count("queries");
                return Decision::ask(neighbour);
            }
        }
        return Decision::forward();
    }

    void on_control(Context& here, const Message& message, NodeId sender) override {
        if (const std::optional<Summary> summary = message.as<Summary>()) {
            summaries_[sender] = *summary;
            return;
        }
        const Message summary = Message::of(Summary(here.contents(), bits_));
        for (const NodeId neighbour : here.network().neighbours(here.node()))
            here.send(neighbour, summary);
        here.set_timer(period_, {});
    }

    void serialize(Archive& archive) override { archive(summaries_); }

private:
    double period_ = 1;
    std::uint64_t bits_ = 8;
    std::map<NodeId, Summary> summaries_;
};

CACHENET_PLUGIN(registry) {
    registry.add<SummaryCache>("summary-cache");
}
