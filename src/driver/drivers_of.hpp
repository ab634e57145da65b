#pragma once

#include "driver/drivers.hpp"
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

    std::unique_ptr<LogicalProcess> sequential(const ProcessSetup& setup) const override {
        if constexpr (S::is_often_sequential) {
            return std::make_unique<Sequential<typename S::Node>>(
                setup, nodes_of(strategy_, setup.shards));
        }
        return nullptr;
    }

private:
    S strategy_;
};

}  // namespace cachenet
