#pragma once

#include "node/content_store.hpp"
#include "spec/node_cache.hpp"
#include "strategy/on_path/admission.hpp"

namespace cachenet {

/// Appends each request to `served` if its flag in `hits` is 1, and else to `missed`.
void sort_out(Messages requests, const std::uint8_t* hits, MessageBuffer& served,
              MessageBuffer& missed);

template <class Rule>
class OnPathNode : public Node {
public:
    using Header = typename Rule::Header;

    static constexpr bool can_be_pipelined = !Rule::needs_server;
    static constexpr bool can_be_sequential = Rule::reach != Reach::no_cache;

    OnPathNode(const RunSpec& spec, Rule rule, Seat seat, std::unique_ptr<Cache> cache)
        : spec_(spec),
          rule_(std::move(rule)),
          id_(seat.node),
          has_cache_(spec.network.has_cache(id_)),
          store_(std::move(cache)),
          random_(spec.seed, Purpose::admission, stream_of_shard(id_, seat.shard.value_or(0))) {}

    Decision on_request(Context& here, Request& request, Header& header) {
        if (!looks_up()) return on_miss();
        request.memo.number = lookups_++;
        Decision decision = store_.look_up(here, request, on_miss());
        if (!Rule::needs_server || !decision.is_miss) return decision;
        decision.could_hold = store_.could_hold(request);
        if (decision.could_hold)
            rule_.on_pass(header, {spec_, id_, request.access, request.memo.number, random_});
        return decision;
    }

    void on_response(Context& here, const Request& request, const Response& response,
                     const Header& header) {
        store_.offer(here, request, [&] {
            // The server itself is asked if it has tiers, and has passed no cache.
            if (Rule::needs_server && response.caches == 0) return false;
            const Delivery delivery{spec_,   id_,     request.access, request.memo.number,
                                    random_, response};
            if constexpr (std::is_empty_v<Header>) {
                return rule_.admits(delivery);
            } else {
                return rule_.admits(delivery, header);
            }
        });
    }

    /// The same with one call of the cache, whose loop is compiled with its policy.
    void on_batch(Context& here, Messages batch, MessageBuffer& served) {
        if constexpr (Rule::reach == Reach::no_cache) return here.upstream().append(batch);
        constexpr std::size_t longest = 512;
        for (std::size_t at = 0; at < batch.size(); at += longest) {
            const Messages requests = batch.subspan(at, std::min(longest, batch.size() - at));
            std::uint8_t offered[longest];
            std::uint8_t hits[longest];
            std::size_t refusals = 0;
            for (std::size_t i = 0; i < requests.size(); ++i) {
                offered[i] =
                    rule_.admits({spec_, id_, requests[i].entry(), lookups_ + i, random_}) ? 1 : 0;
                refusals += 1 - offered[i];
            }
            lookups_ += requests.size();
            store_.cache().serve(requests, {offered, refusals > 0 ? requests.size() : 0}, hits);
            sort_out(requests, hits, served, here.upstream());
        }
    }

    SingleCache* single_cache() const { return store_.single(); }
    std::optional<Decision> plain_miss() const {
        return std::is_empty_v<Header> && single_cache() ? std::optional(on_miss()) : std::nullopt;
    }
    void on_turns(std::span<Turn> turns, std::span<Passage> passages) {
        std::uint64_t lookups = lookups_;
        for (std::size_t i = 0; i < turns.size(); ++i) {
            Passage& passage = passages[i];
            if constexpr (std::is_empty_v<Header>) {
                if (turns[i].step == Turn::Step::offer &&
                    !rule_.admits(
                        {spec_, id_, turns[i], passage.number, random_, passage.response}))
                    turns[i].step = Turn::Step::renewal;
            }
            passage.number = lookups;
            lookups += turns[i].step == Turn::Step::lookup ? 1 : 0;
        }
        lookups_ = lookups;
        auto& cache = static_cast<SingleCache&>(store_.cache());
        cache.take_turns(turns);
        for (std::size_t i = 0; Rule::needs_server && i < turns.size(); ++i) {
            if (turns[i].verdict == Verdict::unwanted && turns[i].step == Turn::Step::lookup)
                passages[i].could_hold = cache.could_hold(turns[i]);
        }
    }

    void on_update(Context& here, Entry version) { store_.on_update(here, id_, version); }
    void on_purge(Context& /*here*/, ObjectId object) { store_.discard(object); }
    bool keeps(ObjectId object) const { return store_.cache().holds(object); }
    void discard(ObjectId object) { store_.discard(object); }
    void on_control(Context& here, Messages timer, Port /*from*/) {
        store_.on_timer(here, timer.front());
    }

    void prefetch(Messages requests) const { store_.cache().prefetch(requests); }
    bool probe(ObjectId object) const { return store_.cache().probe(object); }
    void prefetch_victim(ObjectId object) const { store_.cache().prefetch_victim(object); }
    bool holds(ObjectId object) const { return store_.cache().holds(object); }
    Usage& usage() { return store_.cache().usage(); }
    void report(Recorder& recorder) { recorder.holds(id_, store_.cache()); }
    void serialize(Archive& archive) { archive(store_, lookups_); }

private:
    bool looks_up() const { return has_cache_ || Rule::reach == Reach::no_cache; }
    Decision on_miss() const {
        if (!looks_up()) return Decision::forward(false);
        return Rule::reach == Reach::all_caches ? Decision::forward(true) : Decision::fetch(true);
    }

    const RunSpec& spec_;
    Rule rule_;
    NodeId id_;
    bool has_cache_;
    ContentStore store_;
    RandomStream random_;
    std::uint64_t lookups_ = 0;
};

/// Independent caches: the first on a request's path that holds the object serves it, and those
/// below keep a copy as a rule says.
class IndependentCaches : public Strategy {
public:
    Use use_of(NodeId node) const override { return {is_used(node), is_used(node)}; }
    bool hears_updates(NodeId node) const override { return role_of(node).most.amount > 0; }
    double memory_at(NodeId node, Intake intake) const override {
        return memory_of(spec_, node, role_of(node), intake);
    }
    std::vector<double> work() const override;
    bool has_single_cache(NodeId node) const override { return is_single(spec_.caches[node]); }

protected:
    IndependentCaches(const RunSpec& spec, Reach reach) : Strategy(spec), reach_(reach) {}

    std::unique_ptr<Cache> cache_for(Seat seat) const;

private:
    bool is_used(NodeId node) const;
    CacheRole role_of(NodeId node) const;

    Reach reach_;
};

template <class Rule>
class OnPath final : public IndependentCaches {
public:
    using Options = Rule;
    using Node = OnPathNode<Rule>;

    explicit OnPath(const RunSpec& spec)
        : IndependentCaches(spec, Rule::reach), rule_(spec.options<Rule>()) {
        rule_.prepare(spec);
    }

    Needs needs() const override {
        return {.reach = Rule::reach,
                .feedback = Rule::needs_server,
                .draws = Rule::draws,
                .forwarding = Rule::forwarding};
    }

    Node node(Seat seat) const { return {spec_, rule_, seat, cache_for(seat)}; }

private:
    Rule rule_;
};

}  // namespace cachenet
