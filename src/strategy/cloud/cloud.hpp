#pragma once

#include "strategy/cloud/recent_counts.hpp"
#include "strategy/cloud/rings.hpp"

namespace cachenet::cloud {

inline constexpr Member nobody = ~Member{0};

/// What the members of one cache cloud know: their caches, the beacon points' records, and the
/// counts behind placement. A record changes the moment that a member stores or evicts a copy.
///
/// A beacon that takes over from a failed one has only that one's records as of the last cycle.
/// Until the next, when all members announce what they hold, it tells every member of each update.
/// So no copy is ever outdated.
class Cloud {
public:
    struct Peer {
        std::unique_ptr<Cache> cache;
        std::vector<Member> nearest_first;  ///< The other members.
        double capability = 1;
        bool will_fail = false;  ///< Only a member that will fail needs a replica of its records.
        ResizeRule resized{};
        std::uint64_t capacity = 0;
    };

    struct Push {
        Member beacon = nobody;
        Members holders = 0;
    };

    /// The options must outlive the cloud.
    Cloud(const Options& options, std::vector<Peer> peers, std::uint64_t key,
          bool may_have_updates = true);

    bool is_alive(Member member) const { return (alive_ & only(member)) != 0; }
    /// Returns where a member's users go: to itself, to the nearest live member, or to `nobody`.
    Member stand_in_for(Member member) const;

    /// Looks up a user's request at the live member that serves that user.
    Verdict request(Member member, const Access& access);
    /// Looks up a request that another member has sent.
    Verdict look_up(Member member, const Access& access);
    /// Returns the document's beacon point, and adds a lookup to its load.
    Member contact(ObjectId document) { return rings_.contact(document); }
    /// Whether the beacon point is to be the document's only holder. If it could not hold the
    /// document, the requesters store it.
    bool only_beacon_stores(Entry document) {
        return options_.placement == Options::Placement::beacon &&
               cache_of(rings_.beacon_of(document.object)).could_hold(document);
    }
    /// Returns the holder that is nearest to the member by the beacon's records, or `nobody`.
    Member nearest_holder(Member member, ObjectId document);
    /// A member whose cache wanted the document has got it. Returns whether it stores it.
    bool offer(Member member, const Access& access);

    /// Drops the member's copy of the document, if it has one.
    void drop(Member member, ObjectId document);
    Push update(ObjectId document);
    void prefetch(Member user, const Message& message) const;

    /// Ends a cycle. `cycles` is how many have ended since the last call.
    void end_cycle(int cycles);
    /// Takes a member out of the cloud. Unless `is_cold`, it keeps its copies until it recovers.
    void fail(Member member, bool is_cold = true);
    /// Brings a member back. The rings begin anew, and all members announce what they hold.
    void recover(Member member);

    Cache& cache_of(Member member) { return *members_[member].peer.cache; }
    std::uint64_t stored_at(Member member) const { return members_[member].stored; }
    /// Returns the document's holders by the records of its beacon.
    Members recorded(ObjectId document) const;
    std::size_t records() const;
    bool is_recovering() const { return recovering_ != 0; }

    void serialize(Archive& archive);

private:
    struct State {
        Peer peer;
        std::uint64_t stored = 0;
        Index<Members> records{};  // The holders of the documents whose beacon it is.
        std::vector<std::pair<ObjectId, Members>> replica{};
        // The members below are for utility placement.
        RecentCounts requests{};
        Index<Time> last_used{};
        double residence = 1e30;
    };

    bool weighs_utility() const { return options_.placement == Options::Placement::utility; }
    bool counts_updates() const { return weighs_utility() && may_have_updates_; }
    bool weighs_space() const { return weighs_utility() && options_.weights.space > 0; }
    bool is_worth_storing(Member member, ObjectId document) const;

    void note_gone(Member member, ObjectId document);
    void record(ObjectId document, Member member, bool holds);
    void hand_over();
    void announce_all();

    const Options& options_;
    bool may_have_updates_;
    std::vector<State> members_;
    Rings rings_;
    Rings first_rings_;
    Members alive_;
    Members recovering_ = 0;
    // A beacon's counts of updates move with its records, so the cloud keeps one table.
    RecentCounts updates_;
    Buffer<Entry> victims_;
};

}  // namespace cachenet::cloud
