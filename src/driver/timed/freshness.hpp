#pragma once

#include <queue>

#include "driver/timed/stamps.hpp"
#include "spec/run_spec.hpp"

namespace cachenet::timed {

/// The ages of one node's copies, and what became of those that it once had.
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

    /// Both must outlive it.
    Freshness(const RunSpec& spec, NodeId id, AnyNode& node);

    const FreshnessRules& rules() const { return rules_; }
    Stamps& stamps() { return stamps_; }

    /// Of an object that the strategy has. Nothing if it is unknown.
    std::optional<Copy> find(ObjectId object, std::uint16_t ttl);
    std::optional<Copy> peek(ObjectId object) const;
    /// Returns whether the copy was being refreshed before.
    bool set_refreshing(ObjectId object, bool is_refreshing);
    Time expiry_of(ObjectId object, Time born, std::uint16_t ttl) const {
        return ttl == 0 && usual_lifetime_ != never ? born + usual_lifetime_
                                                    : expiry_by_rules(object, born, ttl);
    }
    /// What this node takes for the birth of a response that comes now.
    Time birth_here(Time born, Time now) const;
    State state_of(const std::optional<Copy>& copy, Time now) const;
    bool serves_on_error(const std::optional<Copy>& copy, Time now) const;
    /// As this node tells it to the one below.
    Version told(Version version, Time now) const {
        return {rules_.counts_whole_seconds ? now : version.born, version.outdated};
    }

    /// What a response that was asked for at `asked` would be as a copy here.
    Copy copy_of(ObjectId object, Version version, std::uint16_t ttl, Time asked, Time now) const;
    bool is_worth_storing(const Copy& copy, Time now) const;
    /// If the node keeps the object, or that `is_coming`.
    void store(ObjectId object, const Copy& copy, bool is_coming = false);
    /// Has the strategy drop its copy.
    void discard(ObjectId object, Cause cause);
    void discard_all();
    /// Drops the copies that have been expired for as long as they are kept.
    void discard_expired(Time now) {
        if (!removals_.empty() && removals_.top().first <= now) remove_due(now);
    }

    void on_update(ObjectId object, UpdateDelivery delivery, Time now);

    /// Whether the causes of its misses are followed.
    bool is_sampled(ObjectId object) const {
        return (scramble(number_of(object)) & options_.sample_mask) == 0;
    }
    void prefetch_history(ObjectId object) const { history_.prefetch(object); }
    /// For a miss of an object that the strategy does not have.
    Cause cause_of_miss(ObjectId object);
    /// How many objects one in the sample stands for.
    std::uint64_t sample_weight() const { return options_.sample_mask + 1; }

    void serialize(Archive& archive);

private:
    using Removal = std::pair<Time, ObjectId>;

    Time expiry_by_rules(ObjectId object, Time born, std::uint16_t ttl) const;
    Time removal_of(const Copy& copy) const;
    void remove_due(Time now);
    void list_removals();
    /// The cause of the next miss, unless another comes first.
    void note_loss(ObjectId object, Cause cause);

    const HttpOptions& options_;
    FreshnessRules rules_;
    AnyNode& node_;
    Time clock_;                   // The time of day at 0.
    Time usual_lifetime_ = never;  // If all have one, unless their requests tell another.
    bool is_timed_;
    bool is_preloaded_;  // Then a copy that is not known is as old as the run.
    Stamps stamps_;
    std::priority_queue<Removal, std::vector<Removal>, std::greater<>> removals_;
    std::size_t next_listing_ = 256;  // Of the removals, to be rid of those that are void.
    Index<Time> updates_;             // The latest, for responses that are on their way.
    std::uint64_t next_update_sweep_ = 256;
    Index<std::uint32_t> history_;  // Of the sample: the cause of each object's next miss.
};

}  // namespace cachenet::timed
