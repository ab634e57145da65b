#pragma once

#include "driver/network_model.hpp"
#include "driver/pipelined.hpp"
#include "driver/sequential.hpp"

namespace cachenet {

/// The drivers, compiled for one strategy.
template <class S>
class DriversOf final : public Drivers {
public:
    explicit DriversOf(const RunSpec& spec) : strategy_(spec) {}

    const Strategy& strategy() const override { return strategy_; }

    std::unique_ptr<LogicalProcess> pipelined(const Roster& roster) const override {
        if constexpr (Node::can_be_pipelined) {
            return std::make_unique<PipelinedNode<Node>>(
                roster, std::move(nodes_of(strategy_, roster.seats).front()));
        }
        throw Error("the strategy cannot be pipelined");
    }

    std::unique_ptr<LogicalProcess> sequential(const Roster& roster) const override {
        if constexpr (Node::can_be_sequential) {
            return std::make_unique<Sequential<Node>>(roster, nodes_of(strategy_, roster.seats));
        }
        throw Error("the strategy cannot be run request by request");
    }

    std::vector<std::unique_ptr<timed::AnyNode>> timed_nodes(const Roster& roster) const override {
        std::vector<std::unique_ptr<timed::AnyNode>> all;
        for (Node& node : nodes_of(strategy_, roster.seats))
            all.push_back(std::make_unique<timed::NodeOf<Node>>(std::move(node)));
        return all;
    }

private:
    using Node = typename S::Node;

    S strategy_;
};

}  // namespace cachenet
