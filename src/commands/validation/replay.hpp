#pragma once

#include "commands/validation/key_fit.hpp"

namespace cachenet {

/// Replays one node's part of a sample through a cache, and counts where the log says otherwise.
/// A fit needs hundreds of such trials, so this leaves out the network and all other counters.
struct SampleReplay {
    using Requests = std::span<const LogSample::Request>;

    struct Errors {
        /// Wrong hits and misses. With a cache and a log that tells expiries, it counts instead the
        /// copies that were wrongly found or not found, since no TTL has a bearing on those.
        std::size_t all = 0;
        std::size_t late = 0;  ///< Wrong hits and misses in the second half, when a cache is warm.
    };

    const LogSample& log;
    const SampleObjects& objects;
    const std::vector<bool>& may_be_evicted;
    std::vector<std::optional<Time>> ttl_of_path;  ///< Nothing stands for a pass.
    FreshnessRules rules;

    /// A copy is renewed wherever the log shows a fetch, so that one error does not put all its
    /// later expiries out of step. Without a cache, it also takes from the log when an object may
    /// have been evicted.
    Errors errors_of(Requests requests, Cache* cache) const;
    /// Returns the capacity with which a node would never evict.
    std::uint64_t room_for_all(Requests requests, const Capacity& unit) const;
};

}  // namespace cachenet
