#pragma once

#include "cache/index.hpp"
#include "cache/storage.hpp"

namespace cachenet {

/// What a response tells of its object.
struct Version {
    Time generated{0};  ///< When the origin sent it, as its age suggests.
    /// When the origin first replaced it. The newer of two versions has the later time.
    Time outdated = never;
};

/// The stamps of one node's copies.
///
/// A cache keeps them in its entries. Tiers and the pieces of BIG caches cannot, and get a table
/// instead. They do not tell of their evictions, so whenever the table has grown by half, it drops
/// the stamps whose copies have gone.
class Stamps {
public:
    /// The storage must outlive it. `expected` is the number of copies that it will come to hold.
    Stamps(Storage& storage, std::size_t expected)
        : storage_(storage), are_in_entries_(storage.keep_stamps()), table_(expected + 32) {}

    bool are_in_entries() const { return are_in_entries_; }
    void prefetch(Messages requests) const {
        if (are_in_entries_) return;
        for (const Message& request : requests) table_.prefetch(request.object);
    }
    /// Starts to fetch what `find` will read first.
    void prefetch(ObjectId object) const {
        if (!are_in_entries_) return table_.prefetch(object);
        const Message request = make_request({}, {object}, no_node, false);
        storage_.prefetch({&request, 1});
    }

    /// Returns null if the object has no stamp.
    Stamp* find(ObjectId object) const {
        Stamp* stamp = address_of(object);
        return stamp != nullptr && stamp->is_set ? stamp : nullptr;
    }
    /// Returns false if the object has no stamp. Unlike `find`, it need not read the stamp.
    bool may_have(ObjectId object) const { return address_of(object) != nullptr; }
    Version version_of(ObjectId object, const Stamp& stamp) const {
        return {stamp.generated(), stamp.is_outdated ? outdated_since(object) : never};
    }
    /// Lists the objects that have stamps, in an order that means nothing.
    std::vector<ObjectId> objects() const;

    /// Returns false, and does nothing, if the node has no copy and none `is_coming`.
    bool set(ObjectId object, Version version, std::uint16_t ttl, bool is_coming = false) {
        if (!are_in_entries_) return set_in_table(object, version, ttl, is_coming);
        Stamp* stamp = storage_.stamp_of(object);
        if (stamp != nullptr) overwrite(*stamp, object, version, ttl);
        return stamp != nullptr;
    }
    /// Notes that the origin has replaced an object that has a stamp.
    void outdate(ObjectId object, Time since);
    void forget(ObjectId object);

    /// The storage must have been read before.
    void serialize(Archive& archive);

private:
    /// Returns where the object's stamp is kept, set or not, or else null.
    Stamp* address_of(ObjectId object) const {
        return are_in_entries_ ? storage_.stamp_of(object) : find_in_table(object);
    }
    Stamp* find_in_table(ObjectId object) const;
    bool set_in_table(ObjectId object, Version version, std::uint16_t ttl, bool is_coming);
    void overwrite(Stamp& stamp, ObjectId object, Version version, std::uint16_t ttl) {
        if (outdated_.size() > 0 && stamp.is_outdated) forget_outdated(object);
        stamp.set(version.generated, ttl);
        if (version.outdated != never) outdate(object, version.outdated);
    }
    Time outdated_since(ObjectId object) const;
    void forget_outdated(ObjectId object);
    void sweep_table();
    void sweep_outdated();

    Storage& storage_;
    bool are_in_entries_;
    Index<Stamp, 1> table_;  // It is sparse, so that what is prefetched has the whole search.
    Index<Time> outdated_;   // When the origin replaced each object whose stamp is outdated.
    std::uint64_t next_sweep_ = 256;  // The size at which the table, or else `outdated_`, is swept.
};

}  // namespace cachenet
