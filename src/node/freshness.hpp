#pragma once

#include "core/ttl.hpp"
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
    /// Says how a copy that a lookup has found may be used now.
    State state_of(const std::optional<Copy>& copy, Time now) const;
    bool serves_on_error(const std::optional<Copy>& copy, Time now) const;

    /// Returns a copy of this version, with its expiry at this node.
    Copy copy_of(ObjectId object, Version version, std::uint16_t ttl) const {
        const bool is_usual = ttl == 0 && usual_lifetime_;
        return {version,
                is_usual ? later_by(version.generated, *usual_lifetime_)
                         : expiry_by_rules(object, version.generated, ttl),
                ttl};
    }
    /// Returns when this node takes a response that arrives now to have been generated.
    Time inherited(Time generated, Time now) const;
    /// Returns what a response that was asked for at `asked` would be as a copy here.
    Copy received(ObjectId object, Version version, std::uint16_t ttl, Time asked, Time now) const;
    /// Returns the version as this node tells it to the node below.
    Version told(Version version, Time now) const {
        if (rules_.counts_whole_seconds) version.generated = now;
        return version;
    }

    /// Returns when a copy with this expiry is dropped for its age.
    Time removal_of(Time expires) const;
    bool is_worth_storing(const Copy& copy, Time now) const;
    /// Notes the age of a copy that the node holds, or is about to get if `is_coming`. Returns
    /// false if neither is so.
    bool store(ObjectId object, const Copy& copy, bool is_coming = false);
    /// Sets the age of a copy to 0, and returns its version with that age.
    Version renew(ObjectId object, const Copy& copy, Time now);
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
    /// Whether no response to such a request is ever stored, as its TTL is 0.
    bool is_uncacheable(ObjectId object, std::uint16_t ttl) const {
        return lifetime_of(object, ttl) == Time{0} && !is_worth_storing({}, Time{0});
    }
    /// Returns why the node does not hold an object that is requested.
    Cause cause_of_miss(ObjectId object, std::uint16_t ttl) const {
        if (is_uncacheable(object, ttl)) return Cause::passed;
        if (!is_sampled(object)) return Cause::unknown;
        const std::uint32_t* cause = history_.find(object);
        return cause != nullptr ? static_cast<Cause>(*cause) : Cause::first;
    }
    /// Notes the cause of the object's next miss, unless another comes first.
    void note_next_cause(ObjectId object, Cause cause) {
        if (is_sampled(object)) set_history(object, cause);
    }
    /// How many objects one in the sample stands for.
    std::uint64_t sample_weight() const { return options_.sample_mask + 1; }

    void serialize(Archive& archive);

private:
    /// Adds two times, either of which may be `never`.
    static Time later_by(Time time, Time span) {
        return time >= latest_time || span >= latest_time ? never : time + span;
    }
    Time lifetime_of(ObjectId object, std::uint16_t ttl) const {
        if (ttl == 0 && usual_lifetime_) return *usual_lifetime_;
        const Time untold =
            options_.ttl_of(object) == never ? default_ttl_ : options_.ttl_of(object);
        return std::min(rules_.ttl.value_or(unpack_ttl(ttl).value_or(untold)), rules_.max_ttl);
    }
    Time expiry_by_rules(ObjectId object, Time generated, std::uint16_t ttl) const;
    void plan_removal(ObjectId object, Time expires);
    void stamp_preloaded(ObjectId object, std::uint16_t ttl);
    /// Whether the copy that a removal is for has gone, or has got another age.
    bool is_obsolete(const ScheduledRemoval& removal) const;
    /// Erases from a list the removals whose copies have gone, if it is likely to have many.
    void erase_removals_of_absent(std::vector<ScheduledRemoval>& removals);
    void prefetch_removals() const;
    void remove_due(Time now);
    void list_removals();
    void set_history(ObjectId object, Cause cause);

    const HttpOptions& options_;
    FreshnessRules rules_;
    Time default_ttl_;
    Storage& storage_;
    Time clock_;  // The time of day at 0.
    std::optional<Time>
        usual_lifetime_;  // For all copies whose requests tell no TTL, if it is one.
    bool is_timed_;
    bool is_preloaded_;  // If so, a copy without a stamp is as old as the run.
    Stamps stamps_;
    RemovalQueue removals_;
    std::size_t obsolete_removals_ = 0;  // How many were found since the horizon last moved.
    // When there are this many removals, those of copies that have gone are dropped.
    std::size_t next_listing_ = 256;
    Index<Time> updates_;  // The latest updates, for responses that are on their way.
    std::uint64_t next_update_sweep_ = 256;
    Index<std::uint32_t> history_;  // The cause of the next miss of each object in the sample.
};

inline std::optional<Freshness::Copy> Freshness::peek(ObjectId object) const {
    const Stamp* stamp = stamps_.find(object);
    if (stamp == nullptr) return std::nullopt;
    return copy_of(object, stamps_.version_of(object, *stamp), stamp->ttl);
}

inline std::optional<Freshness::Copy> Freshness::find(ObjectId object, std::uint16_t ttl) {
    if (is_preloaded_) [[unlikely]]
        stamp_preloaded(object, ttl);
    return peek(object);
}

inline Freshness::State Freshness::state_of(const std::optional<Copy>& copy, Time now) const {
    if (!copy) return State::lost;
    if (is_fresh(*copy, now)) return State::fresh;
    return now < later_by(copy->expires, rules_.stale) ? State::stale : State::expired;
}

inline Time Freshness::inherited(Time generated, Time now) const {
    if (rules_.age == FreshnessRules::Age::exact) return generated;
    if (rules_.age == FreshnessRules::Age::ignored) return now;
    return now - std::chrono::floor<std::chrono::seconds>(now - generated);
}

inline Freshness::Copy Freshness::received(ObjectId object, Version version, std::uint16_t ttl,
                                           Time asked, Time now) const {
    if (const Time* updated = updates_.size() > 0 ? updates_.find(object) : nullptr;
        updated != nullptr && *updated > std::max(asked, version.generated))
        version.outdated = std::min(version.outdated, *updated);
    version.generated = inherited(version.generated, now);
    return copy_of(object, version, ttl);
}

inline bool Freshness::is_worth_storing(const Copy& copy, Time now) const {
    if (is_fresh(copy, now)) return true;
    return !rules_.refuses_stale && now < removal_of(copy.expires) &&
           (rules_.revalidates || state_of(copy, now) == State::stale ||
            serves_on_error(copy, now));
}

inline bool Freshness::store(ObjectId object, const Copy& copy, bool is_coming) {
    if (!stamps_.set(object, copy.version, copy.ttl, is_coming)) return false;
    note_next_cause(object, Cause::evicted);
    if (rules_.keep != never) plan_removal(object, copy.expires);
    return true;
}

}  // namespace cachenet
