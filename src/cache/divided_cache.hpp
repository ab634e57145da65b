#pragma once

#include "cache/cache.hpp"
#include "core/packing.hpp"

namespace cachenet {

/// An object goes from one piece to another of the cache of `edge`, or from or to `Tag::outside`.
struct Move {
    static constexpr Kind kind = 1;
    static constexpr Kind of_requested = 2;  ///< Its kind for the object that was asked for.

    ObjectId object;
    Bytes size;
    NodeId edge;
    std::uint8_t from;
    std::uint8_t to;
};

/// A request, with the piece that held its object.
struct Lookup {
    static constexpr Kind kind = Message::request;

    ObjectId object;
    Bytes size;
    NodeId edge;
    std::uint8_t piece;
};

inline Message lookup_of(const Message& request, std::uint8_t piece) {
    return pack(Lookup{request.object, request.size, request.node, piece}, request.time,
                request.measured);
}

/// `cause` is a request, or a message of another kind that only gives the time and the edge.
inline Message move_of(Entry entry, std::uint8_t from, std::uint8_t to, const Message& cause) {
    const bool is_requested = cause.kind == Message::request && cause.object == entry.object;
    return pack(Move{entry.object, entry.size, cause.node, from, to}, cause.time, cause.measured,
                is_requested ? Move::of_requested : Move::kind);
}

/// One cache whose order is cut into pieces, numbered from 1 at the top. It reports each change as
/// a Move.
class DividedCache {
public:
    static constexpr std::size_t max_pieces = 254;

    struct Location {
        std::uint8_t piece = Tag::outside;
        Bytes size = 0;
    };

    virtual ~DividedCache() = default;

    /// Appends the Lookup of each request to `out`, and after it the moves that it caused.
    virtual void serve(Messages requests, MessageBuffer& out) = 0;

    /// Gives the pieces new sizes; all start at zero. The moves take their time, node and
    /// `measured` from `cause`.
    virtual void resize(std::span<const std::uint64_t> pieces, const Message& cause,
                        MessageBuffer& out) = 0;

    /// It must hold the object.
    virtual void erase(ObjectId object, const Message& cause, MessageBuffer& out) = 0;

    /// Without the policy noticing.
    virtual Location locate(ObjectId object) = 0;
    /// Calls `visit(entry, piece)` for all that it holds.
    virtual void for_each(const std::function<void(Entry, std::size_t)>& visit) = 0;
    /// Since it was made or restored.
    virtual Outgrown outgrown() const = 0;
    virtual void serialize(Archive& archive) = 0;
};

/// The divided cache of one policy, which can also take objects unasked.
class OneOrder : public DividedCache {
public:
    virtual void offer(Entry entry, const Message& cause, MessageBuffer& out) = 0;
};

}  // namespace cachenet
