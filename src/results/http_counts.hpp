#pragma once

#include "results/series.hpp"
#include "results/totals.hpp"

namespace cachenet {

/// Why a cache did not serve a request. The first four are known only of a sample of the objects.
enum class Cause : std::uint8_t {
    first,
    evicted,
    purged,
    expired_and_gone,
    unknown,
    expired,
    passed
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
    std::vector<std::uint64_t> misses = std::vector<std::uint64_t>(7);  ///< By cause.

    void serialize(Archive& archive) { archive(nodes, failed, misses); }
};

}  // namespace cachenet
