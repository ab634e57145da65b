#pragma once

#include "strategy/cloud/node.hpp"

namespace cachenet {

/// Cache clouds (Ramaswamy, Liu and Iyengar): nearby edges serve each other's misses, and share the
/// work of keeping their documents fresh.
class Clouds final : public Strategy {
public:
    using Options = cloud::Options;
    using Node = cloud::Node;
    static constexpr bool covers_failed_peers = true;
    static constexpr bool is_often_sequential = true;
    static constexpr Tiers tiers = Tiers::as_one_cache;

    explicit Clouds(const RunSpec& spec);

    /// Level 1 is the requester's own cache, and level 2 the rest of its cloud.
    Needs needs() const override {
        return {.reach = Reach::own_cache,
                .peers = &routes_,
                .draws = true,
                .levels = 2,
                .messages_per_request = 2};
    }
    Use use_of(NodeId node) const override { return {is_member(node), is_member(node)}; }
    bool hears_updates(NodeId node) const override {
        return is_member(node) && routes_.membership_of(node).position == 0;
    }
    void check_policy(NodeId node) const override;
    std::vector<double> work() const override;
    void add_datasets(const Tally& tally, Datasets& out) const override;

    std::vector<Node> nodes(std::span<const NodeShard> shards) const;

private:
    bool is_member(NodeId node) const {
        return routes_.membership_of(node).group != PeerRoutes::no_group;
    }

    PeerRoutes routes_;
};

}  // namespace cachenet
