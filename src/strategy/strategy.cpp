#include "strategy/strategy.hpp"

#include "strategy/costs.hpp"
#include "strategy/timed/station.hpp"
#include "strategy/trace_player.hpp"
#include "workload/formats/stored_trace.hpp"
#include "workload/request_stream.hpp"

namespace cachenet {
namespace {

class Users final : public Source {
public:
    Users(const Setting& setting, NodeId node) : stream_(setting.workload, node, setting.seed) {}

    void emit(Time until, MessageBuffer& out) override { stream_.emit(until, out); }

    Outlook outlook() const override {
        return {.next = stream_.next_time(), .progress = stream_.progress()};
    }

    void keep(Archive& archive) override { archive(stream_); }

private:
    RequestStream stream_;
};

/// Long enough for each cache to be worth bringing into the processor's, and short enough for the
/// messages to stay there. Each level of a path buffers a window, so long paths get short ones.
std::uint64_t default_window(const Network& network, int ranks) {
    const std::uint64_t most =
        std::clamp<std::uint64_t>((1 << 23) / network.levels(), 1 << 13, 1 << 20);
    return std::clamp<std::uint64_t>(4096 * network.requesters().size(), 1 << 13,
                                     most * std::max(ranks / 16, 1));
}

}  // namespace

Strategy::Strategy(const Setting& setting, bool with_chores)
    : setting_(setting), window_requests_(default_window(setting.network, 1)) {
    const Network& network = setting.network;
    layout_.is_tree = network.is_tree();
    for (const std::string& name : network.names()) layout_.add({name});
    if (setting.workload.trace && !setting.workload.stored) {
        trace_site_ = layout_.add({"trace", cost::reading});
        trace_channels_.resize(network.size());
        for (const NodeId node : network.requesters()) {
            trace_channels_[node] = layout_.connect(*trace_site_, node);
        }
    } else {
        for (const NodeId node : network.requesters()) {
            layout_.sites[node].load = cost::drawing * request_share(setting, node);
        }
    }
    if (setting.workload.updates) publisher_ = layout_.add({"updates"});
    if (setting.timed) wiring_.emplace(setting, layout_, with_chores);
}

void Strategy::set_window(std::uint64_t requests, int ranks) {
    window_requests_ = requests > 0 ? requests : default_window(setting_.network, ranks);
}

void Strategy::subscribe(SiteId site) {
    if (!publisher_) return;
    subscribers_.push_back({site, layout_.connect(*publisher_, site)});
    const double per_request = setting_.workload.updates->rate / setting_.workload.rate;
    layout_.sites[*publisher_].load += cost::publishing * per_request;
    layout_.sites[site].load += cost::edge_lookup * per_request;
}

Datasets Strategy::datasets(const Tally& tally) const {
    Datasets out = datasets_of(tally, setting_.legend());
    if (const auto& stored = setting_.workload.stored) {
        for (const auto& [name, member] : TraceFacts::members())
            out["trace/" + std::string(name)] = {{}, std::vector{stored->facts().*member}};
    }
    if (publisher_) add_traffic(tally, out);
    return out;
}

std::unique_ptr<Process> Strategy::process(std::span<const SiteId> island) const {
    if (wiring_ && wiring_->is_station(island.front())) {
        return std::make_unique<timed::District>(
            *wiring_, island, [&](timed::District& district, SiteId site) {
                return wiring_->node_of(site) == no_node ? tree_origin(district, site)
                                                         : station_for(district, site);
            });
    }
    if (island.front() == publisher_)
        return make_publisher(setting_, subscribers_, window_requests_);
    if (island.front() != trace_site_) return process_for(island);
    return play_trace(setting_.workload, trace_channels_, window_requests_);
}

std::unique_ptr<Process> Strategy::process_for(std::span<const SiteId> /*island*/) const {
    throw Error("the strategy has no process for instant timing");
}

std::unique_ptr<timed::Station> Strategy::station_for(timed::District& /*district*/,
                                                      NodeId /*node*/) const {
    throw Error("the strategy has no station for timed links");
}

std::unique_ptr<timed::Station> Strategy::tree_origin(timed::District& district,
                                                      SiteId site) const {
    return std::make_unique<timed::Station>(setting_, district, site);
}

std::unique_ptr<Source> Strategy::source(SiteId site) const {
    const Workload& workload = setting_.workload;
    if (workload.stored && site < setting_.network.size() && setting_.network.has_users(site)) {
        return read_own_table(workload, setting_.network.row_of(site), site);
    }
    const bool asks =
        !workload.trace && site < workload.demands.size() && workload.demands[site].rate > 0;
    return asks ? std::make_unique<Users>(setting_, site) : nullptr;
}

Tally Strategy::tally() const {
    return {setting_.shape(), setting_.interval};
}

Time Strategy::window() const {
    // A trace's rate may vary widely, so its player ends each window by counting.
    if (setting_.workload.trace) return never;
    return setting_.workload.time_of(static_cast<double>(window_requests_));
}

}  // namespace cachenet
