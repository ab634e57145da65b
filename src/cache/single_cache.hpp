#pragma once

#include "cache/cache.hpp"
#include "cache/stamp.hpp"

namespace cachenet {

/// One of the lookups and late insertions that a cache takes in one call.
struct Turn : Access {
    enum class Step : std::uint8_t {
        none,
        lookup,
        offer,    ///< As `insert_late`. The copy that is then held gets the stamp.
        renewal,  ///< The copy gets the stamp, if there is one.
    };

    Time born;  ///< Of the stamp, which says no more. A hit gives that of its copy.
    Step step;
    Verdict verdict;  ///< Of a lookup. Of a renewal, `hit` if there was a copy.
};

/// A cache that is one order under one policy, without tiers, shards or partitions.
class SingleCache : public Cache {
public:
    /// In their order. The policy's loop is compiled as a whole.
    virtual void take_turns(std::span<Turn> turns) = 0;

    /// From now on each entry has a stamp, which is not set at first.
    virtual void keep_stamps() = 0;
    /// Null if it does not hold the object. It is valid until the cache changes.
    virtual Stamp* stamp_of(ObjectId object) = 0;
};

}  // namespace cachenet
