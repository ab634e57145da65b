#pragma once

#include <algorithm>
#include <span>
#include <type_traits>

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace cachenet {

/// What a message is. Strategies number their own kinds from 1 to 11, the protocol to 15, and
/// drivers from 16.
using Kind = std::uint8_t;

/// The one record that travels between logical processes. The engine reads only its time.
///
/// A request is for `object`, of `size` bytes, and was made at `node`. An update is the object's
/// new version, or with a size of 0 its purge, and is sent to `node`. Every other kind is a struct
/// of its own: see `pack`.
struct Message {
    static constexpr Kind request = 0;
    static constexpr Kind pass = 12;  ///< A request that no cache may answer or store.
    static constexpr Kind update = 15;

    Time time;
    ObjectId object;
    Bytes size;
    NodeId node;
    Kind kind;
    bool measured;        ///< False for warm-up requests and all that they cause.
    std::uint16_t spare;  ///< Of a request: its own TTL, if it has one; see core/ttl.hpp.

    bool is_purge() const { return kind == update && size == 0; }
    Entry entry() const { return {object, size}; }
    Access access() const { return {{object, size}, time}; }
    bool operator==(const Message&) const = default;
};
static_assert(sizeof(Message) == 32 && std::is_trivially_copyable_v<Message>);

inline Message make_request(Time time, Entry entry, NodeId node, bool measured) {
    return {time, entry.object, entry.size, node, Message::request, measured, 0};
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
