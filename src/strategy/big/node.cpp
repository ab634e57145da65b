#include "strategy/big/node.hpp"

namespace cachenet::big {

void Node::advance(const Turn& turn) {
    if (!std::exchange(started_, true)) {
        MessageBuffer swaps;
        owner_->start(swaps);
        hold(swaps.view(), turn);
    }
    const auto report_epoch = [&](Time time) {
        MessageBuffer& reports = turn.outbox(*channels_.planner);
        if (const auto overlap = holder_->overlap_report(time)) reports.push(*overlap);
        if (owner_) owner_->report_demand(time, reports);
    };
    clock_.run(
        turn, [&](Messages messages) { handle(messages, turn); }, report_epoch);
}

void Node::handle(Messages messages, const Turn& turn) {
    if (!owner_) return hold(messages, turn);
    if (channels_.is_fed) return handle_mixed(messages, turn);
    constexpr std::size_t part = 256;  // So that its swaps stay in the processor's first cache.
    for (std::size_t at = 0; at < messages.size(); at += part) {
        turn.scratch.clear();
        owner_->handle(messages.subspan(at, std::min(part, messages.size() - at)), turn.scratch);
        hold(turn.scratch.view(), turn);
    }
}

void Node::handle_mixed(Messages messages, const Turn& turn) {
    own_.clear();
    passing_.clear();
    for (const Message& message : messages)
        (owner_->wants(message) ? own_ : passing_).push(message);
    turn.scratch.clear();
    owner_->handle(own_.view(), turn.scratch);
    const Messages swaps = turn.scratch.view();
    const std::size_t count = swaps.size() + passing_.size();
    own_.clear();
    Message* const merged = own_.room(count);
    std::merge(swaps.begin(), swaps.end(), passing_.view().begin(), passing_.view().end(), merged,
               [](const Message& a, const Message& b) { return a.time < b.time; });
    hold({merged, count}, turn);
}

void Node::hold(Messages swaps, const Turn& turn) {
    holder_->handle(swaps, turn.tally, channels_.up ? &turn.outbox(*channels_.up) : nullptr);
}

void Node::report(Tally& tally) {
    holder_->report(tally);
    if (owner_) owner_->report(tally);
}

}  // namespace cachenet::big
