#pragma once

#include <queue>

#include "driver/timed/any_node.hpp"
#include "protocol/run_spec.hpp"

namespace cachenet::timed {

/// What a response tells of its object.
struct Version {
    Time born{0};  ///< When the origin sent it, as its age suggests.
    /// When the origin first replaced it. Of two versions, the newer has the later.
    Time outdated = never;
};

/// The ages of one node's copies, and what became of those that it once had.
///
/// They are kept beside its cache. Not every strategy tells of its evictions, so whenever their
/// number has grown by half, those go whose copies have.
class Freshness {
public:
    enum class State : std::uint8_t {
        fresh,
        stale,  ///< Expired, but served while it is fetched again.
        expired,
        unknown,  ///< The node has lost it, though its strategy still has the name.
    };

    struct Copy {
        Version version;
        Time expires;
        std::uint16_t ttl;  ///< The origin's, if the request told it.
    };

    static constexpr double bytes_per_copy = 72;

    /// Both must outlive it.
    Freshness(const RunSpec& spec, NodeId id, AnyNode& node);

    const FreshnessRules& rules() const { return rules_; }
    void prefetch(ObjectId object) const { copies_.prefetch(object); }

    /// Of an object that the strategy has. Nothing if it is unknown.
    std::optional<Copy> find(ObjectId object, std::uint16_t ttl);
    std::optional<Copy> peek(ObjectId object) const;
    /// Returns whether the copy was being refreshed before.
    bool set_refreshing(ObjectId object, bool is_refreshing);
    State state_of(const std::optional<Copy>& copy, Time now) const;
    bool serves_on_error(const std::optional<Copy>& copy, Time now) const;
    /// As this node tells it to the one below.
    Version told(Version version, Time now) const {
        return {rules_.counts_whole_seconds ? now : version.born, version.outdated};
    }

    /// What a response that was asked for at `asked` would be as a copy here.
    Copy copy_of(ObjectId object, Version version, std::uint16_t ttl, Time asked, Time now) const;
    bool is_worth_storing(const Copy& copy, Time now) const;
    void store(ObjectId object, const Copy& copy);
    /// Where a strategy may list what it evicts.
    Buffer<Entry>& victims() { return victims_; }
    /// Has the strategy drop its copy.
    void discard(ObjectId object, Cause cause);
    void discard_all();
    /// Drops the copies that have been expired for as long as they are kept.
    void discard_expired(Time now) {
        if (!removals_.empty() && removals_.top().first <= now) remove_due(now);
    }

    void on_update(ObjectId object, UpdateDelivery delivery, Time now);

    /// For a miss of an object that the strategy does not have.
    Cause cause_of_miss(ObjectId object);
    /// How many objects one in the sample stands for.
    std::uint64_t sample_weight() const { return options_.sample_mask + 1; }

    void serialize(Archive& archive);

private:
    using Removal = std::pair<Time, ObjectId>;

    /// A copy, packed so that three fit a line of the processor's cache.
    struct Stamp {
        std::array<std::uint32_t, 2> born;
        std::uint16_t ttl;
        bool is_being_refreshed;
        bool is_outdated : 1;  // Since when is in `outdated_`.
        bool is_new : 1;       // Since the last sweep.

        void serialize(Archive& archive) {
            archive(born[0], born[1], ttl, is_being_refreshed);
            is_outdated = archive.copy(bool{is_outdated});
            is_new = archive.copy(bool{is_new});
        }
    };

    void forget(ObjectId object);
    void forget_victims();
    Time expiry_of(ObjectId object, Time born, std::uint16_t ttl) const;
    Time removal_of(const Copy& copy) const;
    void note_loss(ObjectId object, Cause cause);
    void remove_due(Time now);
    void sweep();
    void list_removals();

    const HttpOptions& options_;
    FreshnessRules rules_;
    AnyNode& node_;
    Time clock_;  // The time of day at 0.
    bool is_timed_;
    bool is_preloaded_;       // Then a copy that is not known is as old as the run.
    Index<Stamp, 1> copies_;  // Sparse, so that what is fetched ahead has the whole search.
    Index<Time> outdated_;
    Buffer<Entry> victims_;
    std::size_t victims_sent_for_ = 0;
    std::uint64_t next_sweep_ = 256;
    std::priority_queue<Removal, std::vector<Removal>, std::greater<>> removals_;
    Index<Time> updates_;  // The latest, for responses that are on their way.
    std::uint64_t next_update_sweep_ = 256;
    Index<std::uint32_t> history_;  // Of the sample: the cause of each object's next miss.
};

}  // namespace cachenet::timed
