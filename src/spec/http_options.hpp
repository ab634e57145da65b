#pragma once

#include "network/outages.hpp"

namespace cachenet {

/// How one cache ages its copies.
struct FreshnessRules {
    enum class Age : std::uint8_t { exact, seconds, ignored };

    std::optional<Time> ttl{};  ///< This replaces the origin's TTL.
    Time max_ttl = never;
    Age age = Age::exact;
    // These three count from the expiry.
    Time stale{0};
    Time stale_if_error{0};
    Time keep = never;  ///< This follows the longer of the other two.
    bool revalidates = false;
    std::optional<bool> coalesces{};  ///< This replaces `strategy.aggregate`.
    /// As nginx does, it goes by the clock's whole seconds, and tells no age.
    bool counts_whole_seconds = false;
    /// As Varnish does, it stores no response that is stale already, and drops the old copy.
    bool refuses_stale = false;

    bool operator==(const FreshnessRules&) const = default;
};

enum class UpdateDelivery : std::uint8_t { push, purge, none };

/// What only a run under HTTP's rules has: one in which copies expire or can be outdated, something
/// is down, or each request's outcome is written.
struct HttpOptions {
    std::vector<Time> ttls{never};  ///< The origin's: one, or one for each class.
    std::filesystem::path request_log{};
    /// The causes of misses are followed for the objects whose hash has none of these bits.
    std::uint64_t sample_mask = 0;

    Time ttl_of(ObjectId object) const { return ttls[ttls.size() == 1 ? 0 : class_of(object)]; }
};

}  // namespace cachenet
