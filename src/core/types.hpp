#pragma once

#include <bitset>
#include <chrono>
#include <cstdint>
#include <limits>

namespace cachenet {

/// Any 64-bit number. A synthetic object's id is its rank in the catalogue, from 1.
enum class ObjectId : std::uint64_t {};

constexpr std::uint64_t number_of(ObjectId object) {
    return static_cast<std::uint64_t>(object);
}

/// Where the workload has classes, an id has the number of its class above its rank in that class.
inline constexpr int rank_bits = 56;
inline constexpr std::size_t max_classes = 256;

constexpr ObjectId object_in(std::size_t object_class, std::uint64_t rank) {
    return ObjectId{std::uint64_t{object_class} << rank_bits | rank};
}

constexpr std::size_t class_of(ObjectId object) {
    return number_of(object) >> rank_bits;
}

constexpr std::uint64_t rank_of(ObjectId object) {
    return number_of(object) & ((std::uint64_t{1} << rank_bits) - 1);
}

/// Some of the workload's classes; at first, all.
struct ClassSet {
    using Bits = std::bitset<max_classes>;

    Bits bits = ~Bits{};

    bool has(std::size_t object_class) const { return bits[object_class]; }
    bool operator==(const ClassSet&) const = default;
};

/// A position in node order.
using NodeId = std::uint32_t;
inline constexpr NodeId no_node = std::numeric_limits<NodeId>::max();

using Bytes = std::uint64_t;
inline constexpr Bytes largest_object = Bytes{1} << 53;

/// A sum of sizes or delays: 10^12 requests for objects of 10 GB do not fit in 64 bits.
__extension__ using Wide = unsigned __int128;

/// Simulated time. It is an integer so that sums and orders are exact on any partition.
using Time = std::chrono::nanoseconds;
inline constexpr Time never = Time::max();

/// No run may pass this time (146 years), so that adding two times cannot overflow.
inline constexpr Time latest_time{std::int64_t{1} << 62};

constexpr double in_seconds(Time time) {
    return static_cast<double>(time.count()) / 1e9;
}

/// An object with its size.
struct Entry {
    ObjectId object{};
    Bytes size = 1;

    bool operator==(const Entry&) const = default;
};

/// A request as a cache sees it.
struct Access : Entry {
    Time time{0};

    /// Returns the request with another time. It goes field by field, since a copy of the whole
    /// would wait for the stores that have just made it.
    Access with_time(Time when) const { return {{object, size}, when}; }
    Access copy_by_fields() const { return with_time(time); }
};

/// What an object takes in a cache beyond its body: headers and the like, and the rest of a block.
struct Padding {
    std::uint32_t overhead = 0;
    std::uint32_t block = 0;  ///< 0 if there are none.

    Bytes added_to(Bytes size) const {
        size += overhead;
        return block == 0 ? size : (size + block - 1) / block * block;
    }
    bool operator==(const Padding&) const = default;
};

/// How much a cache holds: a number of objects whatever their size, or a number of bytes.
struct Capacity {
    enum class Unit : std::uint8_t { objects, bytes };
    static constexpr std::uint64_t unlimited = std::numeric_limits<std::int64_t>::max();

    std::uint64_t amount = 0;
    Unit unit = Unit::objects;
    Padding padding{};

    /// Another amount, in the same unit.
    Capacity of(std::uint64_t other) const { return {other, unit, padding}; }
    bool in_bytes() const { return unit == Unit::bytes; }
    bool is_unlimited() const { return amount == unlimited; }

    /// What an object of this size takes from the capacity.
    std::uint64_t weight(Bytes size) const { return in_bytes() ? padding.added_to(size) : 1; }

    bool operator==(const Capacity&) const = default;
};

/// How fast a link or a device works.
struct Bandwidth {
    enum class Unit : std::uint8_t { objects, bits };

    double per_second = 0;  ///< 0 is unlimited.
    Unit unit = Unit::objects;

    /// The time that an object of this size takes, to the nearest nanosecond.
    Time time_for(Bytes size) const {
        if (per_second == 0) return Time{0};
        const double amount = unit == Unit::bits ? 8 * static_cast<double>(size) : 1;
        const double nanoseconds = amount * 1e9 / per_second + 0.5;
        return nanoseconds < 0x1p61 ? Time{static_cast<std::int64_t>(nanoseconds)}
                                    : latest_time / 2;
    }

    /// Infinite if it is unlimited.
    double objects_per_second(double mean_size) const {
        if (per_second == 0) return std::numeric_limits<double>::infinity();
        return unit == Unit::bits ? per_second / (8 * mean_size) : per_second;
    }

    bool operator==(const Bandwidth&) const = default;
};

/// One storage device of a cache.
struct Tier {
    static constexpr std::size_t most = 16;  ///< At one node.

    std::uint64_t capacity = 0;  ///< In the unit of the node's capacity.
    Bandwidth read{};
    Bandwidth write{};
    double read_rate = 1;  ///< `read` in objects per second, by which policies weigh the tier.
    double admit_cost = 0;
    double evict_cost = 0;

    bool operator==(const Tier&) const = default;
};

struct TierCounts {
    std::uint64_t hits = 0;
    std::uint64_t insertions = 0;
    std::uint64_t evictions = 0;
    Bytes written = 0;

    void operator+=(const TierCounts& more) {
        hits += more.hits;
        insertions += more.insertions;
        evictions += more.evictions;
        written += more.written;
    }
    void serialize(auto& archive) {
        archive(hits, insertions, evictions);
        if (!archive.is_before(5)) archive(written);
    }
};

/// The sum of two capacities' amounts, where "unlimited" absorbs the other.
constexpr std::uint64_t add_amounts(std::uint64_t a, std::uint64_t b) {
    return a + b < Capacity::unlimited ? a + b : Capacity::unlimited;
}

}  // namespace cachenet
