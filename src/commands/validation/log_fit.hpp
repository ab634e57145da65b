#pragma once

#include "commands/validation/capacity_fit.hpp"
#include "commands/validation/rule_fit.hpp"

namespace cachenet {

/// The configuration that explains the outcomes in a log best. Each part is fitted given those
/// before it: the keys, the rules with their TTLs, what becomes of expired copies, the capacities.
struct LogFit {
    /// Fits the requests before this time of the run. The trace must be text, with times.
    LogFit(const RunSpec& spec, Time until);

    double share = 1;  ///< The share of the log that was sampled.
    // The next two are those of the LogSample.
    bool has_whole_seconds = false;
    bool tells_expiries = false;
    CacheKeys keys;
    std::vector<FittedRule> rules;
    /// The scenario's rules for the first level, but with fitted `stale`, `keep` and `revalidates`.
    FreshnessRules freshness;
    Time life_after_ttl{0};  ///< How long after its TTL a copy is still logged as a plain hit.
    std::vector<FittedCapacity> capacities;
    /// Whether this configuration gives nearly all requests their logged outcome.
    bool explains_log = false;

    /// Whether the log leaves no doubt that a rule's TTL is not this one.
    bool rules_out(const FittedRule& rule, Time ttl) const;
};

/// Whether a trace has the URLs and the times that a LogFit needs.
bool can_be_fitted(const Workload& workload);

}  // namespace cachenet
