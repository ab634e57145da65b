#pragma once

#include <functional>
#include <span>

#include "cache/order.hpp"
#include "cache/stamp.hpp"
#include "core/message.hpp"

namespace cachenet {

/// Whether a response may be larger than an earlier one only by its headers and its framing. A size
/// of 1 byte is unknown.
constexpr bool may_differ_by_headers(Bytes earlier, Bytes larger) {
    return larger - earlier <= 512 + earlier / 100 && earlier > 1;
}

/// What becomes of a request for more bytes than the cached copy has.
struct ResizeRule {
    bool compares = false;      ///< Whether an object's size can change at all.
    Bytes refetched_up_to = 0;  ///< It misses on a copy of at most this size, which it replaces.
    bool sizes_have_headers = false;

    bool is_larger(Bytes stored, Bytes asked) const {
        return asked > stored && !(sizes_have_headers && may_differ_by_headers(stored, asked));
    }
    bool replaces(Bytes stored, Bytes asked) const {
        return is_larger(stored, asked) && stored <= refetched_up_to && compares;
    }
    bool operator==(const ResizeRule&) const = default;
};

/// The bytes of the requests that asked for more than the cached copy had.
struct Outgrown {
    std::uint64_t refetched = 0;
    std::uint64_t overserved = 0;

    /// Counts a request that has found a copy. Returns whether it replaces that.
    bool note(const ResizeRule& rule, Bytes stored, Bytes asked) {
        if (!rule.is_larger(stored, asked)) return false;
        const bool replaces = rule.replaces(stored, asked);
        (replaces ? refetched : overserved) += asked;
        return replaces;
    }
};

/// Totals since the cache was made or restored. `used` and `peak` are in the unit of its capacity.
struct Usage {
    std::uint64_t used = 0;
    std::uint64_t peak = 0;
    std::uint64_t insertions = 0;
    std::uint64_t evictions = 0;
    Bytes written = 0;
    Outgrown outgrown{};
    std::span<TierCounts> tiers{};  ///< Of a cache that has any.

    void serialize(Archive& archive) { archive(used, peak); }

    void add(std::uint64_t weight, Bytes size) {
        written += size;
        used += weight;
        peak = std::max(peak, used);
        ++insertions;
    }
    void remove(std::uint64_t weight) {
        used -= weight;
        ++evictions;
    }
};

/// The copies that one node holds. Usually that is a Cache, but a strategy may keep them in its own
/// way.
class Storage {
public:
    virtual ~Storage() = default;

    /// The policy does not notice this.
    virtual bool holds(ObjectId object) = 0;
    /// Whether it may be about to hold the object, as while a copy moves from one tier to the next.
    virtual bool awaits(ObjectId /*object*/) const { return false; }
    /// Returns the tier that has the object, from 0. It is 0 too if none has.
    virtual std::uint8_t tier_of(ObjectId /*object*/) const { return 0; }
    /// Evicts an object that it holds.
    virtual void erase(ObjectId object) = 0;
    virtual void for_each_entry(Walk /*walk*/, const std::function<void(Entry)>& /*visit*/) {}

    /// Gives each entry a stamp from now on, which is not set at first. Returns false if it cannot.
    virtual bool keep_stamps() { return false; }
    /// Returns null if it does not hold the object. The stamp is valid until the storage changes.
    virtual Stamp* stamp_of(ObjectId /*object*/) { return nullptr; }

    /// Starts to fetch from memory what coming requests will read first.
    virtual void prefetch(Messages /*requests*/) const {}
    /// Starts to fetch the rest, once `prefetch` has had its time. Returns whether the object seems
    /// to be there.
    virtual bool probe(ObjectId /*object*/) const { return false; }

    virtual Usage& usage() = 0;
    virtual void serialize(Archive& archive) = 0;
};

}  // namespace cachenet
