#pragma once

#include "engine/model.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// Runs a strategy's coordinator.
class Coordination final : public LogicalProcess {
public:
    /// The channels to the requesting nodes follow each other from `first`.
    Coordination(std::unique_ptr<Coordinator> coordinator, const Network& network, ChannelId first,
                 Time delay)
        : coordinator_(std::move(coordinator)), network_(network), first_(first), delay_(delay) {}

    void advance(const Window& window) override {
        MessageBuffer& orders = window.scratch.front();
        for (Messages rest = window.batch; !rest.empty();) {
            const Time now = rest.front().time;
            const Messages reports = messages_before(rest, now + Time{1});
            rest = rest.subspan(reports.size());
            orders.clear();
            coordinator_->on_reports(reports, orders);
            if (now >= latest_time) continue;
            for (Message order : orders.view()) {
                order.time = now + delay_;
                window.outbox(first_ + network_.row_of(order.node)).push(order);
            }
        }
    }

    void serialize(Archive& archive) override { archive(coordinator_); }

private:
    std::unique_ptr<Coordinator> coordinator_;
    const Network& network_;
    ChannelId first_;
    Time delay_;
};

}  // namespace cachenet
