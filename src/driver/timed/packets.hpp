#pragma once

#include "node/any_node.hpp"
#include "node/request_state.hpp"

/// What the forwarders of a timed network send each other. A packet is one message, or a Bundle and
/// its contents.
namespace cachenet::timed {

/// Each arc has up to three channels, since a channel keeps its messages in order and these
/// overtake each other.
enum class Track : std::uint8_t { requests, data, background };
inline constexpr std::size_t tracks = 3;

/// The forwarders' kinds of message begin here. Lower kinds are users' requests, updates, and a
/// strategy's own messages. The kinds are part of the format of checkpoints. The headers and
/// AgeOfCopy have theirs in node/.
inline constexpr Kind first_kind = 16;

using ArcField = Bits<24>;
/// A request's number in the pending-interest table of the node that asks.
using PitField = Bits<22>;

/// How every packet begins.
struct Hop {
    ArcField arc;
};

struct Interest {
    static constexpr Kind kind = first_kind;
    static constexpr Kind of_pass = first_kind + 9;  ///< The mode `pass` has a kind of its own.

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
    /// Returns the answer as it left the sender.
    Answer answer() const { return {server, hops, caches, candidates, tier, is_shared}; }
};

/// A Data and its ResponseHeaders in one message, which is how most responses go under HTTP's
/// rules. It begins as a Data does.
struct AgedData {
    static constexpr Kind kind = first_kind + 14;

    ArcField arc;
    PitField number;
    bool is_shared;
    NodeId server;
    std::uint8_t hops;
    std::uint8_t caches;
    Bits<3> cause;
    std::int64_t generated;

    static AgedData of(ArcId arc, std::uint32_t number, const Answer& answer, Cause cause,
                       Time generated) {
        return {.arc = arc,
                .number = number,
                .is_shared = answer.is_shared,
                .server = answer.server,
                .hops = static_cast<std::uint8_t>(answer.hops),
                .caches = static_cast<std::uint8_t>(answer.caches),
                .cause = static_cast<std::uint32_t>(cause),
                .generated = generated.count()};
    }
    Answer answer() const { return {server, hops, caches, caches, 0, is_shared}; }

    static bool can_stand_for(const Answer& answer) {
        return (answer.hops | answer.caches) < 256 && answer.candidates == answer.caches &&
               answer.tier == 0;
    }
    static bool can_stand_for(const Answer& answer, const ResponseHeaders& headers) {
        return can_stand_for(answer) && !headers.has_failed && !headers.is_stale &&
               !headers.lacks_body && headers.origin_sent_body && headers.outdated == never.count();
    }
};

/// The trail of a response, if the request log needs it.
struct TrailNote {
    static constexpr Kind kind = first_kind + 12;

    std::uint64_t unused;  ///< Checkpoints of version 3 have a field here.
    std::uint64_t bits;
};

/// The answer of a peer that does not serve the request. It has no body.
struct Referral {
    static constexpr Kind kind = first_kind + 2;

    ArcField arc;
    PitField number;
};

/// The next `count` messages belong together: an Interest, a Data or a Referral, if any; then the
/// strategy's own messages; then the forwarder's notes, such as a Target and the headers.
struct Bundle {
    static constexpr Kind kind = first_kind + 3;

    ArcField arc;
    bool is_background;
    std::uint32_t count;
    std::uint32_t slot = 0;  ///< Where the receiver keeps the messages.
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

/// A forwarder tells itself that the object of a request has been read from its tier.
struct ReadEnds {
    static constexpr Kind kind = first_kind + 7;

    PitField number;
};

/// This tells a forwarder of the same process to fetch a new version.
struct Fetch {
    static constexpr Kind kind = first_kind + 8;

    ObjectId object;
    Bytes size;
    NodeId from;
};

}  // namespace cachenet::timed
