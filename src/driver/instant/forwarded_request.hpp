#pragma once

#include "node/request_state.hpp"

namespace cachenet {

/// A request on its way up under the pipelined driver. No response comes back down, so it carries
/// all that the node where it ends needs to record its completion.
struct ForwardedRequest {
    static constexpr Kind kind = 16;
    static_assert(Network::max_nodes <= 1 << 21);

    ObjectId object;
    Bytes size;
    Bits<21> requester;  ///< The node whose users made it, or the request that started it.
    Bits<3> mode;
    Bits<3> cause;  ///< Why the last cache has missed.
    bool is_background;
    bool spares_body;           ///< Whether it only confirms a copy at the node before.
    bool spares_body_at_first;  ///< Whether it only confirms a copy at the node where it began.
    std::uint16_t ttl;
    bool began_above;  ///< Whether it is a background fetch of another node than the requester.

    /// Whether the message is a request, of a user or from the node before.
    static bool is_in(const Message& message) {
        return message.kind == Message::request || message.kind == kind ||
               message.kind == Message::pass;
    }

    static ForwardedRequest from(const Message& message) {
        if (message.kind == kind) return unpack<ForwardedRequest>(message);
        const Mode mode = message.kind == Message::pass ? Mode::pass : Mode::each_node;
        return {.object = message.object,
                .size = message.size,
                .requester = message.node,
                .mode = static_cast<std::uint32_t>(mode),
                .cause = static_cast<std::uint32_t>(Cause::passed),
                .is_background = false,
                .spares_body = false,
                .spares_body_at_first = false,
                .ttl = message.spare,
                .began_above = false};
    }
};

/// Returns the batch in the order in which the sequential driver would take it: the requests of one
/// time by requester, and then the updates. The engine sorts them by channel, which can differ in a
/// graph or during an outage. The result is in `spare` if the order has changed.
Messages with_ties_by_requester(Messages batch, MessageBuffer& spare);

}  // namespace cachenet
