#pragma once

#include "driver/instant/route_outcomes.hpp"

namespace cachenet {

/// What the two drivers for instant timing share: the context of their nodes, with its timers.
class InstantProcess : public LogicalProcess, protected Context {
public:
    Pending pending() const final { return {has_endless_timers_ ? never : next_timer()}; }

protected:
    struct Timer {
        Message message;
        NodeId node;
        std::uint64_t number;
    };

    /// See RouteOutcomes for `responsible`.
    InstantProcess(const ProcessSetup& setup, const ResponsiblePeers* responsible);

    /// Begins a window, in which the nodes may use the scratch buffers from `first_scratch` on.
    void bind(const Window& window, std::size_t first_scratch) {
        window_ = &window;
        scratch_ = &window.scratch[first_scratch];
        recorder_.bind(window);
    }
    /// Takes the time of the message, and whether it is measured, as the present.
    void turn_to(const Message& message) {
        now_ = message.time;
        is_measured_ = message.measured;
    }

    Time next_timer() const { return timers_.empty() ? never : timers_.front().message.time; }
    /// Takes the next timer out. Timers of one time go by node, and then in the order of setting.
    Timer pop_timer();
    /// Lists the timers. With `with_nodes` false, they must all be the present node's.
    void serialize_timers(Archive& archive, bool with_nodes);

    void set_timer(const Message& timer, bool is_background) final;
    void send(Port port, Messages messages) final;
    void tell_coordinator(const Message& message) final;
    void carry(Direction direction, Bytes size) final;

    const Network& network_;
    Recorder recorder_;
    RouteOutcomes outcomes_;
    const Window* window_ = nullptr;
    NodeId present_node_;  // The node whose context this is at the moment.
    bool visits_every_node_;
    bool has_endless_timers_;

private:
    void add_timer(const Message& timer, NodeId node);

    std::vector<Timer> timers_;  // This is a heap.
    std::uint64_t timers_set_ = 0;
    std::vector<std::pair<NodeId, ChannelId>> reports_;  // This is in node order.
};

}  // namespace cachenet
