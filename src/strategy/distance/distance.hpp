#pragma once

#include "node/content_store.hpp"
#include "node/strategy.hpp"
#include "spec/costs.hpp"
#include "strategy/distance/split_cache.hpp"

namespace cachenet {

class DistanceNode : public Node {
public:
    static constexpr bool can_be_sequential = false;

    /// `farthest` is the most hops from any requester to any origin.
    DistanceNode(const RunSpec& spec, NodeId id, std::uint32_t farthest)
        : id_(id),
          farthest_(farthest),
          is_small_(!spec.timed && !spec.caches[id].capacity.is_unlimited() &&
                    objects_in(spec.workload, spec.caches[id].capacity) < 5000),
          store_(std::make_unique<SplitCache>(spec, id)) {}

    Decision on_request(Context& here, Request& request) {
        return store_.look_up(here, request, Decision::fetch(true));
    }
    void on_response(Context& here, const Request& request, const Response& /*response*/) {
        store_.offer(here, request, [] { return true; });
    }
    void on_update(Context& here, Entry version) { store_.on_update(here, id_, version); }
    void on_purge(Context& /*here*/, ObjectId object) { store_.discard(object); }
    bool keeps(ObjectId object) const { return store_.cache().holds(object); }
    void discard(ObjectId object) { store_.discard(object); }

    void prefetch(Messages requests) const {
        if (!is_small_) store_.cache().prefetch(requests);
    }
    bool probe(ObjectId object) const { return !is_small_ && store_.cache().probe(object); }
    Usage& usage() { return store_.cache().usage(); }
    void report(Recorder& recorder) {
        recorder.holds(id_, store_.cache());
        static_cast<SplitCache&>(store_.cache()).report(recorder, farthest_);
    }
    void serialize(Archive& archive) { archive(store_); }

private:
    NodeId id_;
    std::uint32_t farthest_;
    bool is_small_;  // Then a batch finds it in the processor's cache, and hints only cost time.
    ContentStore store_;
};

/// Replacement by server distance (Kamiyama, Nakano and Shiomoto): each node serves its own users
/// from one list for each distance to the origin, and gives far objects more room.
class Distance final : public Strategy {
public:
    using Options = DistanceOptions;
    using Node = DistanceNode;
    static constexpr Tiers tiers = Tiers::as_one_cache;

    explicit Distance(const RunSpec& spec)
        : Strategy(spec), farthest_(std::max(spec.network.farthest_origin(), 1U)) {}

    Needs needs() const override { return {.reach = Reach::own_cache, .messages_per_request = 1}; }
    Use use_of(NodeId node) const override { return {has_users(node), has_users(node)}; }
    bool hears_updates(NodeId node) const override { return has_users(node); }
    double memory_at(NodeId node, Intake intake) const override {
        return has_users(node) ? SplitCache::check(spec_, node, intake) : 0;
    }
    std::vector<double> work() const override {
        return work_at_requesters(spec_, cost::inner_lookup);
    }

    Node node(Seat seat) const { return {spec_, seat.node, farthest_}; }

private:
    bool has_users(NodeId node) const { return spec_.network.has_users(node); }

    std::uint32_t farthest_;
};

}  // namespace cachenet
