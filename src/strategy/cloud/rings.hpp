#pragma once

#include <bit>

#include "strategy/cloud/options.hpp"

namespace cachenet::cloud {

/// A position in a cloud.
using Member = std::uint32_t;
/// A set of members, with a bit for each.
using Members = std::uint64_t;

constexpr Members only(Member member) {
    return Members{1} << member;
}

void for_each_member(Members members, const auto& visit) {
    for (; members != 0; members &= members - 1)
        visit(static_cast<Member>(std::countr_zero(members)));
}

/// Which member of a cloud is a document's beacon point. One half of its hash picks a ring, in
/// proportion to the rings' capabilities, and the other a value in some member's sub-range. Static
/// hashing is equal rings of one.
class Rings {
public:
    Rings(const Options& options, std::vector<double> capabilities, std::uint64_t key);

    /// Returns the document's beacon point. Some member must be alive.
    Member beacon_of(ObjectId document) const { return beacon_at(locate(document)); }
    /// Returns the beacon point for a lookup or an update, which adds to its load.
    Member contact(ObjectId document);
    /// Returns the beacon point, and prefetches its load for a contact that will come.
    Member expect_contact(ObjectId document) const;

    void end_cycle();
    /// Gives the member's sub-range to its neighbour in the ring, or if it was the last, the ring's
    /// documents to the next ring. Returns the members that may have gained documents.
    Members remove(Member member);

    void serialize(Archive& archive) {
        archive(capabilities_);
        for (Ring& ring : rings_) archive(ring.heir, ring.ends, ring.loads);
    }

private:
    struct Ring {
        Member first;
        std::uint64_t hash_end;  // Where the ring's share of the 2^32 hashes ends.
        std::uint64_t heir;      // The ring that has its documents: itself, while it has members.
        std::vector<std::uint32_t> ends{};
        std::vector<std::uint64_t> loads{};  // The load of each value in this cycle.
    };

    struct Spot {
        std::size_t ring;
        std::uint32_t value;
    };

    Spot locate(ObjectId document) const;
    Member beacon_at(Spot spot) const;
    Members alive_in(const Ring& ring) const;

    std::vector<Ring> rings_;
    std::vector<double> capabilities_;  // A member that has failed has 0.
    std::uint32_t range_;
    bool detail_;
    std::uint64_t key_;
};

}  // namespace cachenet::cloud
