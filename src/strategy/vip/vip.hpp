#pragma once

#include "node/strategy.hpp"
#include "strategy/vip/node.hpp"

namespace cachenet {

/// Multi-tier VIP (Mutlu and Yeh): a virtual plane of interest counts, under backpressure, tells
/// the data plane where to forward and what to cache.
class Vip final : public Strategy {
public:
    using Options = vip::Options;
    using Node = vip::Node;
    static constexpr Tiers tiers = Tiers::everywhere;

    explicit Vip(const RunSpec& spec);

    Needs needs() const override;
    Use use_of(NodeId /*node*/) const override { return {.policy = false}; }
    void add_datasets(const Tally& tally, Datasets& out) const override;

    Node node(NodeShard shard) const { return {spec_, shard}; }
};

}  // namespace cachenet
