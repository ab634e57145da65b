#include "strategy/big/node.hpp"

namespace cachenet::big {

void Node::advance(const Window& turn) {
    if (!std::exchange(started_, true)) {
        MessageBuffer swaps;
        parts_.owner->start(swaps);
        hold(swaps.view(), turn);
    }
    clock_.run(
        turn, [&](Messages messages) { handle(messages, turn); },
        [&](Time time) { parts_.end_epoch(time, turn); });
}

void Node::handle(Messages messages, const Window& turn) {
    if (!parts_.owner) return hold(messages, turn);
    if (is_fed_) return handle_mixed(messages, turn);
    constexpr std::size_t part = 256;  // So that its swaps stay in the processor's first cache.
    for (std::size_t at = 0; at < messages.size(); at += part) {
        turn.scratch.clear();
        parts_.owner->handle(messages.subspan(at, std::min(part, messages.size() - at)),
                             turn.scratch);
        hold(turn.scratch.view(), turn);
    }
}

void Node::handle_mixed(Messages messages, const Window& turn) {
    own_.clear();
    passing_.clear();
    for (const Message& message : messages)
        (parts_.owner->wants(message) ? own_ : passing_).push(message);
    turn.scratch.clear();
    parts_.owner->handle(own_.view(), turn.scratch);
    const Messages swaps = turn.scratch.view();
    const std::size_t count = swaps.size() + passing_.size();
    own_.clear();
    Message* const merged = own_.room(count);
    std::merge(swaps.begin(), swaps.end(), passing_.view().begin(), passing_.view().end(), merged,
               [](const Message& a, const Message& b) { return a.time < b.time; });
    hold({merged, count}, turn);
}

void Node::hold(Messages swaps, const Window& turn) {
    parts_.holder->handle(swaps, turn.tally, up_ ? &up_.outbox(turn) : nullptr);
    up_.flush(turn);
}

}  // namespace cachenet::big
