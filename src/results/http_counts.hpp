#pragma once

#include "results/series.hpp"
#include "results/totals.hpp"

namespace cachenet {

/// Why a cache did not serve a request. The numbers are part of the format of checkpoints.
enum class Cause : std::uint8_t {
    first,
    evicted,
    purged,
    expired_and_gone,
    unknown,  ///< The object is not in the sample; see `sampled_causes`.
    expired,
    passed,
    not_admitted,
};
inline constexpr std::size_t cause_count = 8;

/// These causes follow from an object's past, which is kept only for a sample of the objects.
inline constexpr Cause sampled_causes[] = {Cause::first, Cause::evicted, Cause::not_admitted,
                                           Cause::purged, Cause::expired_and_gone};

inline bool is_sampled_cause(Cause cause) {
    return cause != Cause::unknown && cause != Cause::expired && cause != Cause::passed;
}

/// What one object has cost the origin.
struct OriginLoad {
    Wide bytes = 0;
    std::array<std::uint64_t, cause_count> fetches{};  ///< By cause.

    void operator+=(const OriginLoad& more) {
        bytes += more.bytes;
        for (std::size_t cause = 0; cause < cause_count; ++cause)
            fetches[cause] += more.fetches[cause];
    }
};

/// What a run under HTTP's rules counts beside all else.
struct HttpCounts {
    using Served = Totals<std::uint64_t, Wide>::Served;

    struct Node {
        std::uint64_t stale_hits = 0;
        std::uint64_t expired = 0;
        std::uint64_t revalidations = 0;
        std::uint64_t outdated_hits = 0;

        void operator+=(const Node& more) {
            stale_hits += more.stale_hits;
            expired += more.expired;
            revalidations += more.revalidations;
            outdated_hits += more.outdated_hits;
        }
    };

    ZeroedVector<Node> nodes;
    Series<Served> failed;
    std::vector<std::uint64_t> misses = std::vector<std::uint64_t>(cause_count);  ///< By cause.
    std::map<ObjectId, OriginLoad> heavy_hitters{};  ///< These are for `output.top`.
    Wide most_uncounted = 0;  ///< No object has cost more bytes than this beyond its count there.

    void serialize(Archive& archive) {
        archive(nodes, failed, misses);
        if (!archive.is_before(6)) archive(heavy_hitters, most_uncounted);
    }
};

}  // namespace cachenet
