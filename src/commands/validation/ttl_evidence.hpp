#pragma once

#include "commands/validation/key_fit.hpp"

namespace cachenet {

/// What one request shows of the lifetime of its object's copies.
struct AgeEvidence {
    Time age;  ///< How old the copy was.
    std::uint32_t path;
    CacheStatus status;  ///< `hit`, `expired`, `miss` or `pass`.
};

/// Whether a server refreshes a stale copy without its log showing it, as Varnish does in its
/// grace. A hit's copy is then only known to be as old as the object's previous request.
enum class Refreshes : bool { logged, hidden };

/// Returns for each request whether it is a miss that an eviction could explain. That is so unless
/// its reuse distance is well below the longest at which the node has found copies.
std::vector<bool> possible_evictions(const LogSample& log, const SampleObjects& objects);

/// Returns the evidence of a log, from the youngest copy to the oldest.
std::vector<AgeEvidence> evidence_in(const LogSample& log, const SampleObjects& objects,
                                     const std::vector<bool>& may_be_evicted, Refreshes refreshes);

/// The lifetime that contradicts the least of some evidence. It is longer than `above`, and at
/// most `up_to`.
struct Bracket {
    Time above{0};
    Time up_to = never;
    bool passes = false;  ///< Whether it fits still better that nothing is ever cached.
    double errors = 0;
};

/// Weighs evidence against lifetimes.
class LifetimeFitter {
public:
    explicit LifetimeFitter(const LogSample& log)
        : has_whole_seconds_(log.has_whole_seconds), miss_weight_(log.tells_expiries ? 0.1 : 1) {}

    Bracket bracket_of(std::span<const AgeEvidence> evidence, bool may_pass) const;
    /// Returns how much of some other evidence contradicts a bracket.
    double errors_of(std::span<const AgeEvidence> evidence, const Bracket& bracket) const;
    /// Returns the TTL that an operator has most likely set, given that copies live longer than
    /// their TTL by `extra`.
    Time likely_ttl(std::span<const AgeEvidence> evidence, const Bracket& bracket, Time extra,
                    bool server_counts_whole_seconds) const;

private:
    double error_of(const AgeEvidence& one, bool is_fresh) const;

    bool has_whole_seconds_;
    double miss_weight_;  // Where expiries are logged as such, a miss says little about a TTL.
};

}  // namespace cachenet
