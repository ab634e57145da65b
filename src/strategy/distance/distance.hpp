#pragma once

#include "node/on_path_node.hpp"
#include "spec/costs.hpp"
#include "strategy/distance/split_cache.hpp"

namespace cachenet {

/// A node under `distance` keeps all that it fetches, in a SplitCache.
class DistanceNode : public OnPathNode<AdmissionRule> {
public:
    /// `farthest` is the most hops from any requester to any origin.
    DistanceNode(const RunSpec& spec, NodeShard shard, std::uint32_t farthest)
        : OnPathNode(spec, {}, shard, std::make_unique<SplitCache>(spec, shard.node),
                     Decision::fetch(true)),
          farthest_(farthest) {}

    void on_control(Context& here, Messages messages, Port /*from*/) const {
        if (messages.front().kind == RunEnds::kind)
            static_cast<SplitCache&>(store.cache()).report(here.recorder(), farthest_);
    }

    /// The rule does not draw, so the number of lookups need not be kept.
    void serialize(Archive& /*archive*/) {}

private:
    std::uint32_t farthest_;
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
    void check_policy(NodeId node) const override {
        if (!has_users(node)) return;
        refuse_static(
            spec_, node,
            "\"distance\" sizes lists that replace their objects, which \"static\" never does");
        spec_.options<Options>().check_known(spec_.workload);
    }
    std::vector<double> work() const override {
        return work_at_requesters(spec_, cost::inner_lookup);
    }

    Node node(NodeShard shard) const { return {spec_, shard, farthest_}; }

private:
    bool has_users(NodeId node) const { return spec_.network.has_users(node); }

    std::uint32_t farthest_;
};

}  // namespace cachenet
