#include "driver/instant/instant_process.hpp"

namespace cachenet {
namespace {

constexpr auto is_due_later = [](const auto& a, const auto& b) {
    return std::tie(a.message.time, a.node, a.number) > std::tie(b.message.time, b.node, b.number);
};

}  // namespace

InstantProcess::InstantProcess(const ProcessSetup& setup, const ResponsiblePeers* responsible)
    : Context(recorder_, false),
      network_(setup.spec.network),
      recorder_(setup.spec, setup.first_log_channel),
      outcomes_(setup, recorder_, responsible),
      present_node_(setup.shards.front().node),
      visits_every_node_(setup.visits_every_node),
      has_endless_timers_(setup.needs.has_endless_timers),
      reports_(setup.reports.begin(), setup.reports.end()) {}

void InstantProcess::set_timer(const Message& timer, bool /*is_background*/) {
    add_timer(timer, present_node_);
}

/// All nodes of a strategy that sends are in this process, so each message becomes a timer there.
void InstantProcess::send(Port port, Messages messages) {
    const auto [neighbour, arc] = network_.neighbours(present_node_)[port];
    for (Message message : messages) {
        message.time = now_ + std::max(network_.link_of(arc).delay, Time{1});
        add_timer(message, neighbour);
    }
}

void InstantProcess::add_timer(const Message& timer, NodeId node) {
    timers_.push_back({timer, node, timers_set_++});
    std::ranges::push_heap(timers_, is_due_later);
}

InstantProcess::Timer InstantProcess::pop_timer() {
    std::ranges::pop_heap(timers_, is_due_later);
    const Timer timer = timers_.back();
    timers_.pop_back();
    return timer;
}

void InstantProcess::serialize_timers(Archive& archive, bool with_nodes) {
    // Timers that are sorted by when they are due are still a heap.
    std::ranges::sort(timers_, [](const Timer& a, const Timer& b) { return is_due_later(b, a); });
    timers_.resize(archive.length(timers_.size()));
    for (Timer& timer : timers_) {
        archive(timer.message);
        timer.node = with_nodes ? archive.copy(timer.node) : present_node_;
        timer.number = timers_set_++;
    }
}

void InstantProcess::tell_coordinator(const Message& message) {
    const auto found = std::ranges::lower_bound(reports_, std::pair(present_node_, ChannelId{0}));
    if (found != reports_.end() && found->first == present_node_)
        window_->outbox(found->second).push(message);
}

void InstantProcess::carry(Direction direction, Bytes size) {
    const Route& route = network_.route(present_node_);
    if (is_measured_ && route.hops > 0)
        recorder_.record(
            Transfer{direction == Direction::up ? route.arc : reverse_of(route.arc), size});
}

}  // namespace cachenet
