#pragma once

#include "network/outages.hpp"

namespace cachenet {

/// How one cache ages its copies.
struct FreshnessRules {
    enum class Age : std::uint8_t { exact, seconds, ignored };

    std::optional<Time> ttl{};  ///< This replaces the origin's TTL.
    Time max_ttl = never;
    /// The TTL of a response that has none, in a trace whose other responses may.
    Time default_ttl = never;
    Age age = Age::exact;
    // `stale` and `stale_if_error` count from the expiry.
    Time stale{0};
    Time stale_if_error{0};
    Time keep = never;  ///< This counts from the end of the longer of those two.
    bool revalidates = false;
    std::optional<bool> coalesces{};  ///< This replaces `strategy.aggregate`.
    /// Whether copies expire at whole seconds of the clock and no age is passed down, as in nginx.
    bool counts_whole_seconds = false;
    /// Whether a response that is stale already is not stored and drops the old copy, as in
    /// Varnish.
    bool refuses_stale = false;
    bool hits_renew = false;  ///< Whether a hit on a fresh copy sets its age to 0.

    bool operator==(const FreshnessRules&) const = default;
};

enum class UpdateDelivery : std::uint8_t { push, purge, none };

/// Which requests of a run are compared with its log.
struct ValidationOptions {
    Time end;               ///< When the log ends.
    Time start;             ///< When the comparison begins at the latest.
    bool begins_when_full;  ///< Whether it begins earlier at a node whose cache has filled.
};

/// The options of a run under HTTP's rules. That is a run in which copies expire or can be
/// outdated, something is down, or each request's outcome is written or tracked.
struct HttpOptions {
    std::vector<Time> ttls{never};  ///< The origin's TTL: one for all, or one for each class.
    std::filesystem::path request_log{};
    /// Whether the request log also has the background fetches of caches above the requester. A run
    /// that an earlier release began lacks the channels for those.
    bool logs_all_refreshes = true;
    /// The causes of misses are followed for the objects whose hash has none of these bits.
    std::uint64_t sample_mask = 0;
    std::size_t top = 0;  ///< How many of the objects that cost the origin most are listed.
    std::optional<ValidationOptions> validation{};

    Time ttl_of(ObjectId object) const { return ttls[ttls.size() == 1 ? 0 : class_of(object)]; }
};

}  // namespace cachenet
