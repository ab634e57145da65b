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
/// They are kept beside its cache, which does not tell of its evictions. So whenever their number
/// has doubled, those go whose copies have.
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
        bool is_being_refreshed;
        bool is_new;  ///< Since the last sweep.
    };

    static constexpr double bytes_per_copy = 1.5 * Index<Copy>::bytes_per_entry();

    /// Both must outlive it.
    Freshness(const RunSpec& spec, NodeId id, AnyNode& node);

    const FreshnessRules& rules() const { return rules_; }
    void prefetch(ObjectId object) const { copies_.prefetch(object); }

    /// Of an object that the strategy has. Null if it is unknown. Valid until the next change.
    Copy* find(ObjectId object, std::uint16_t ttl);
    const Copy* peek(ObjectId object) const { return copies_.find(object); }
    State state_of(const Copy* copy, Time now) const;
    bool serves_on_error(const Copy* copy, Time now) const;
    /// As this node tells it to the one below.
    Version told(Version version, Time now) const {
        return {rules_.counts_whole_seconds ? now : version.born, version.outdated};
    }

    /// What a response that was asked for at `asked` would be as a copy here.
    Copy copy_of(ObjectId object, Version version, std::uint16_t ttl, Time asked, Time now) const;
    bool is_worth_storing(const Copy& copy, Time now) const;
    void store(ObjectId object, const Copy& copy);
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
    bool is_preloaded_;  // Then a copy that is not known is as old as the run.
    Index<Copy> copies_;
    std::uint64_t next_sweep_ = 256;
    std::priority_queue<Removal, std::vector<Removal>, std::greater<>> removals_;
    Index<Time> updates_;  // The latest, for responses that are on their way.
    std::uint64_t next_update_sweep_ = 256;
    Index<std::uint32_t> history_;  // Of the sample: the cause of each object's next miss.
};

}  // namespace cachenet::timed
