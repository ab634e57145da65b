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
    bool hears_updates(NodeId node) const override {
        return spec_.caches[node].capacity.amount > 0;
    }
    double memory_at(NodeId node, Intake intake) const override;
    std::vector<double> work() const override { return std::vector<double>(spec_.network.size()); }
    void add_datasets(const Tally& tally, Datasets& out) const override;

    Node node(Seat seat) const { return {spec_, seat}; }
};

}  // namespace cachenet
