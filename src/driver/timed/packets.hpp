#pragma once

#include "node/node.hpp"

/// What the forwarders of a timed network send each other. A packet is one message, or a Bundle and
/// its contents.
namespace cachenet::timed {

/// Each arc has up to three channels, since a channel keeps its messages in order and these
/// overtake each other.
enum class Track : std::uint8_t { requests, data, background };
inline constexpr std::size_t tracks = 3;

/// Lower kinds are requests from users, updates, and a strategy's own.
inline constexpr Kind first_kind = 16;

using ArcField = Bits<24>;
/// A request's number in the pending-interest table of the node that asks.
using PitField = Bits<22>;

/// Who is to deal with a request.
enum class Mode : std::uint8_t {
    each_node,
    origin,
    peer,      ///< The one in its Target.
    transfer,  ///< It is no user's, and fetches a new version from its Target or the origin.
    pass,      ///< The origin, and it neither waits for another nor is waited for.
};

/// How every packet begins.
struct Hop {
    ArcField arc;
};

struct Interest {
    static constexpr Kind kind = first_kind;
    static constexpr Kind of_pass = first_kind + 9;  ///< Its kind for that mode, which has no bit.

    ArcField arc;
    PitField number;
    Bits<2> mode;
    ObjectId object;
    Bytes size;
};

struct Data {
    static constexpr Kind kind = first_kind + 1;

    ArcField arc;
    PitField number;
    bool is_shared;
    NodeId server;
    std::uint32_t hops;
    std::uint32_t caches;
    Bits<24> candidates;
    std::uint8_t tier;

    static Data of(ArcId arc, std::uint32_t number, const Answer& answer) {
        return {arc,         number,        answer.is_shared,  answer.server,
                answer.hops, answer.caches, answer.candidates, answer.tier};
    }
    /// As it is at the end of the link.
    Answer answer() const { return {server, hops + 1, caches, candidates, tier, is_shared}; }
};

/// The answer of a peer that does not serve the request. It has no body.
struct Referral {
    static constexpr Kind kind = first_kind + 2;

    ArcField arc;
    PitField number;
};

/// The next `count` messages belong together: an Interest, a Data or a Referral, if any; then the
/// strategy's own; then those below.
struct Bundle {
    static constexpr Kind kind = first_kind + 3;

    ArcField arc;
    bool is_background;
    std::uint32_t count;
    std::uint32_t slot = 0;  ///< Where its receiver keeps them.
    bool is_data = false;
};

struct Target {
    static constexpr Kind kind = first_kind + 4;

    NodeId node;
};

/// An object takes the link back, unasked.
struct Cargo {
    static constexpr Kind kind = first_kind + 5;

    Bytes size;
};

/// The kind of a strategy's header.
inline constexpr Kind header_kind = first_kind + 6;

/// From a forwarder to itself: the object of a request has been read from its tier.
struct ReadEnds {
    static constexpr Kind kind = first_kind + 7;

    PitField number;
};

/// To a forwarder of the same process: it is to fetch a new version.
struct Fetch {
    static constexpr Kind kind = first_kind + 8;

    ObjectId object;
    Bytes size;
    NodeId from;
};

}  // namespace cachenet::timed
