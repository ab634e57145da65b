#pragma once

#include <algorithm>
#include <span>
#include <type_traits>

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace cachenet {

/// The one record that travels between processes. The engine reads only its time.
///
/// Kind 0 is a user's request for `object`, of `size` bytes, made at `node`, and an update is
/// its new version, sent to `node`. A strategy numbers its own kinds from 1, and gives the fields
/// their meaning there.
struct Message {
    static constexpr std::uint8_t request = 0;
    static constexpr std::uint8_t update = 15;

    Time time;
    ObjectId object;
    Bytes size;
    NodeId node;
    std::uint8_t kind;
    bool measured;  ///< False for warm-up requests and all that they cause.
    std::uint8_t from;
    std::uint8_t to;

    Entry entry() const { return {object, size}; }
    bool operator==(const Message&) const = default;
};
static_assert(sizeof(Message) == 32 && std::is_trivially_copyable_v<Message>);

inline Message make_request(Time time, Entry entry, NodeId node, bool measured) {
    return {time, entry.object, entry.size, node, Message::request, measured, 0, 0};
}

using Messages = std::span<const Message>;
using MessageBuffer = Buffer<Message>;

/// The first of `messages`, which are in order of time, that come before `until`.
inline Messages messages_before(Messages messages, Time until) {
    if (messages.empty() || messages.back().time < until) return messages;
    const auto is_due = [=](const Message& message) { return message.time < until; };
    return {messages.begin(), std::partition_point(messages.begin(), messages.end(), is_due)};
}

inline Wide bytes_of(Messages messages) {
    Wide bytes = 0;
    for (const Message& message : messages) bytes += message.size;
    return bytes;
}

}  // namespace cachenet
