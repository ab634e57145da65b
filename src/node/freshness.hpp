#pragma once

#include "node/removal_queue.hpp"
#include "node/stamps.hpp"
#include "results/http_counts.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// The ages of one node's copies, and what became of the copies that it once had. All rules about
/// when a copy expires, is stale, and is dropped are here.
class Freshness {
public:
    enum class State : std::uint8_t {
        fresh,
        stale,  ///< It has expired, but is served while it is fetched again.
        expired,
        lost,  ///< The node has lost it, though its strategy still has the name.
    };

    struct Copy {
        Version version;
        Time expires;
        std::uint16_t ttl;  ///< The origin's TTL, if the request told it.
    };

    /// The spec and the storage must outlive it.
    Freshness(const RunSpec& spec, NodeId node, Storage& storage);

    const FreshnessRules& rules() const { return rules_; }
    const Stamps& stamps() const { return stamps_; }

    /// Returns the age of a copy that the strategy has found, or nothing if the node has lost it.
    std::optional<Copy> find(ObjectId object, std::uint16_t ttl);
    /// Returns the age of a copy, if it has a stamp.
    std::optional<Copy> peek(ObjectId object) const;
    /// Returns whether the copy was being refreshed before.
    bool set_refreshing(ObjectId object, bool is_refreshing);

    /// This is where a copy is found to have expired, under every driver.
    static bool is_fresh(const Copy& copy, Time now) { return now < copy.expires; }
    State state_of(const std::optional<Copy>& copy, Time now) const;
    bool serves_on_error(const std::optional<Copy>& copy, Time now) const;

    /// Returns a copy of this version, with its expiry at this node.
    Copy copy_of(ObjectId object, Version version, std::uint16_t ttl) const {
        const bool is_usual = ttl == 0 && usual_lifetime_ != never;
        return {version,
                is_usual ? version.generated + usual_lifetime_
                         : expiry_by_rules(object, version.generated, ttl),
                ttl};
    }
    /// Returns when this node takes a response that arrives now to have been generated.
    Time inherited(Time generated, Time now) const;
    /// Returns what a response that was asked for at `asked` would be as a copy here.
    Copy received(ObjectId object, Version version, std::uint16_t ttl, Time asked, Time now) const;
    /// Returns the version as this node tells it to the node below.
    Version told(Version version, Time now) const {
        return {rules_.counts_whole_seconds ? now : version.generated, version.outdated};
    }

    bool is_worth_storing(const Copy& copy, Time now) const;
    /// Notes the age, if the node holds the object or if that `is_coming`.
    void store(ObjectId object, const Copy& copy, bool is_coming = false);
    /// Drops a copy. `cause` is then the cause of the object's next miss.
    void discard(ObjectId object, Cause cause);
    void discard_all();
    /// Drops the copies that have been expired for as long as they are kept.
    void discard_expired(Time now) {
        if (removals_.next_time() <= now) remove_due(now);
    }

    void on_update(ObjectId object, UpdateDelivery delivery, Time now);

    /// Whether the causes of the object's misses are followed.
    bool is_sampled(ObjectId object) const {
        return (scramble(number_of(object)) & options_.sample_mask) == 0;
    }
    void prefetch_history(ObjectId object) const { history_.prefetch(object); }
    /// Returns why the node does not hold an object that is requested.
    Cause cause_of_miss(ObjectId object);
    /// How many objects one in the sample stands for.
    std::uint64_t sample_weight() const { return options_.sample_mask + 1; }

    void serialize(Archive& archive);

private:
    static constexpr std::size_t removals_prefetched = 16;

    Time expiry_by_rules(ObjectId object, Time generated, std::uint16_t ttl) const;
    Time removal_of(const Copy& copy) const;
    void prefetch_removals() const;
    void remove_due(Time now);
    void list_removals();
    /// Notes the cause of the object's next miss, unless another comes first.
    void note_loss(ObjectId object, Cause cause);

    const HttpOptions& options_;
    FreshnessRules rules_;
    Storage& storage_;
    Time clock_;                   // The time of day at 0.
    Time usual_lifetime_ = never;  // The lifetime of all copies whose requests tell no other.
    bool is_timed_;
    bool is_preloaded_;  // If so, a copy without a stamp is as old as the run.
    Stamps stamps_;
    RemovalQueue removals_;
    std::size_t removals_made_ = 0;
    std::size_t next_listing_ = 256;  // At this length the removals are listed without void ones.
    Index<Time> updates_;             // The latest updates, for responses that are on their way.
    std::uint64_t next_update_sweep_ = 256;
    Index<std::uint32_t> history_;  // The cause of the next miss of each object in the sample.
};

}  // namespace cachenet
