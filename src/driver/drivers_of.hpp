#pragma once

#include "driver/drivers.hpp"
#include "driver/instant/pipelined_batches.hpp"
#include "driver/instant/sequential.hpp"

namespace cachenet {

/// The part of the drivers that is compiled for one strategy.
template <class S>
class DriversOf final : public Drivers {
public:
    explicit DriversOf(const RunSpec& spec) : strategy_(spec) {}

    const Strategy& strategy() const override { return strategy_; }

    std::vector<AnyNode> nodes(std::span<const NodeShard> shards) const override {
        std::vector<AnyNode> all;
        for (auto& node : nodes_of(strategy_, shards)) all.push_back(AnyNode::of(std::move(node)));
        return all;
    }

    std::unique_ptr<LogicalProcess> compiled_for_strategy(
        Driver driver, const ProcessSetup& setup) const override {
        using Node = typename S::Node;
        const auto nodes = [&] { return nodes_of(strategy_, setup.shards); };
        if constexpr (S::is_often_under_http) {
            if (setup.spec.http && driver == Driver::pipelined)
                return std::make_unique<Pipelined<Node, true>>(setup, std::move(nodes().front()));
            if (setup.spec.http && driver == Driver::sequential)
                return std::make_unique<Sequential<Node, true>>(setup, nodes());
        }
        if constexpr (S::is_often_sequential) {
            if (!setup.spec.http && driver == Driver::sequential)
                return std::make_unique<Sequential<Node>>(setup, nodes());
        }
        return nullptr;
    }

private:
    S strategy_;
};

}  // namespace cachenet
