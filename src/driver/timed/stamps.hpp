#pragma once

#include "cache/index.hpp"
#include "driver/timed/any_node.hpp"

namespace cachenet::timed {

/// What a response tells of its object.
struct Version {
    Time born{0};  ///< When the origin sent it, as its age suggests.
    /// When the origin first replaced it. Of two versions, the newer has the later.
    Time outdated = never;
};

/// The stamps of one node's copies.
///
/// A node with a single cache has them in its entries. Any other has a table beside its caches. Not
/// every strategy tells of its evictions, so whenever that has grown by half, the stamps go whose
/// copies have.
class Stamps {
public:
    /// For each copy. A table that is not told of evictions grows by half twice.
    static constexpr double bytes_each(bool in_entries, bool is_told) {
        return in_entries ? 2 * sizeof(Stamp) : is_told ? 72 : 160;
    }

    /// The node must outlive it.
    Stamps(AnyNode& node, std::size_t expected);

    bool are_in_table() const { return cache_ == nullptr; }
    void prefetch(ObjectId object) const { table_.prefetch(object); }

    /// Null if it is unknown.
    Stamp* find(ObjectId object) const {
        Stamp* stamp = cache_ ? cache_->stamp_of(object) : const_cast<Stamp*>(table_.find(object));
        return stamp != nullptr && stamp->is_set ? stamp : nullptr;
    }
    Version version_of(ObjectId object, const Stamp& stamp) const {
        return {stamp.born(), stamp.is_outdated ? *outdated_.find(object) : never};
    }
    /// In an order that means nothing.
    std::vector<ObjectId> objects() const;

    /// Returns false, and does nothing, if the node has no copy and none `is_coming`.
    bool set(ObjectId object, Version version, std::uint16_t ttl, bool is_coming = false);
    /// Of an object that has a stamp.
    void outdate(ObjectId object, Time since);
    void forget(ObjectId object);
    /// Where a strategy may list what it evicts. Null if that is of no use.
    Buffer<Entry>* victims() { return cache_ ? nullptr : &victims_; }

    /// After the node.
    void serialize(Archive& archive);

private:
    void forget_victims();
    void sweep_table();
    void sweep_outdated();

    AnyNode& node_;
    SingleCache* cache_;
    Index<Stamp, 1> table_;  // Sparse, so that what is fetched ahead has the whole search.
    Index<Time> outdated_;   // Since when, for the stamps that say so.
    Buffer<Entry> victims_;
    std::size_t victims_sent_for_ = 0;
    std::uint64_t next_sweep_ = 256;  // Of the table if there is one, and else of `outdated_`.
};

}  // namespace cachenet::timed
