#pragma once

#include <cstdint>
#include <optional>

#include "cachenet/core/error.hpp"
#include "core/archive.hpp"
#include "core/types.hpp"

/// A cache keeps its objects in an *order*: from the top, which would be evicted last, to the
/// bottom. A policy is the rule that rearranges it. There are two containers for one, Queue and
/// Chain, with the same operations for reading: find, size, top, bottom, above, below, entry, tag.
/// A third, SequenceOrder, is faster, but only for LRU and FIFO, and cannot name its victims.
namespace cachenet {

/// Where an entry is in its container.
using Place = std::uint32_t;
inline constexpr Place nowhere = ~Place{0};

/// The answer to a search, valid until the next insertion.
struct Found {
    ObjectId object{};
    Place place = nowhere;
    std::uint32_t* cell = nullptr;  ///< The entry's value in the index. A Chain leaves it null.

    explicit operator bool() const { return place != nowhere; }
};

/// Where an object seems to be, from a quick look ahead of its lookup. It may be wrong.
struct LookupHint {
    bool seems_held = false;
    Place place = 0;  ///< Only a Chain sets it. It may be read even if the object seems absent.
};

/// What a container may assume about the objects, to save memory.
struct Contents {
    std::optional<Bytes> one_size;  ///< The size of all of them, if there is only one.
    std::size_t expected = 0;       ///< How many a full cache holds; 0 if that is not known.
    bool may_be_roomy = false;      ///< Whether all caches are so small that time counts for more.
    /// Its index has room for so many at least. In one bucket, each change waits for the last.
    std::size_t least_indexed = 0;
};

/// Which piece of a divided cache an entry is in, counted from 1, and which it was in when moves
/// were last reported.
struct Tag {
    static constexpr std::uint8_t outside = 0;

    std::uint8_t piece = outside;
    std::uint8_t was = outside;
};

/// A container tells its watcher of every change. This one ignores them; Pieces is the other.
struct Unwatched {
    static constexpr bool uses_tags = false;

    /// The entry has come to `place`, right below `above`.
    void placed(auto& /*order*/, Place /*place*/, Place /*above*/) {}
    /// The entry is about to leave `place`, for another or for good.
    void lifting(auto& /*order*/, Place /*place*/) {}
    void erasing(auto& /*order*/, Place /*place*/) {}
    /// Every place has gone down by `count`, or has changed in some other way.
    void shifted(Place /*count*/) {}
    void renumbered(auto& /*order*/) {}
    /// After the entries of the order.
    void serialize(Archive& /*archive*/, auto& /*order*/) {}
};

void from_the_bottom(auto& order, const auto& visit) {
    for (Place place = order.bottom(); place != nowhere; place = order.above(place)) visit(place);
}

/// Returns the object's place if it is on top of the order, and otherwise `nowhere`.
Place place_on_top(auto& order, ObjectId object) {
    const Place top = order.top();
    return top != nowhere && order.entry(top).object == object ? top : nowhere;
}

/// In which order to visit the entries of a cache. To follow a linked list is far slower.
enum class Walk : std::uint8_t { from_the_top, any };

void visit_entries(auto& order, Walk walk, const auto& visit) {
    if (walk == Walk::any)
        return order.for_each_place([&](Place place) { visit(order.entry(place)); });
    for (Place place = order.top(); place != nowhere; place = order.below(place))
        visit(order.entry(place));
}

/// The entries from the bottom up. An order that reads them must be empty.
void serialize_order(Archive& archive, auto& order) {
    const std::size_t count = archive.length(order.size());
    if (archive.is_reading()) {
        while (order.size() < count) order.push_top(archive.copy(Entry{}));
    } else {
        from_the_bottom(order, [&](Place place) { archive.copy(order.entry(place)); });
    }
    order.watcher().serialize(archive, order);
}

[[noreturn]] inline void refuse_so_many_places() {
    throw Error("a cache has outgrown its 32-bit places; give it a capacity below 10^9 objects");
}

inline void check_places(std::size_t count) {
    if (count >= nowhere) refuse_so_many_places();
}

}  // namespace cachenet
