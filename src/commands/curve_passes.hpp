#pragma once

#include "analysis/stack_distances.hpp"
#include "cache/next_uses.hpp"
#include "commands/requests.hpp"

namespace cachenet {

struct CurveOptions {
    Capacity scale{};                         ///< Says only what an object weighs.
    std::vector<std::uint64_t> capacities{};  ///< Rising. Empty if they are to span the objects.
    std::optional<double> sample{};           ///< By default the largest that fits the memory.
    double memory = 0;
    bool is_guess = false;  ///< Use stack distances even where they are not exact.
};

/// Hit ratios against capacity. A *stream* is all requests, or those of one requesting node.
struct Curves {
    struct Served {
        double requests = 0;
        double bytes = 0;
    };

    struct Stream {
        Served all{};                ///< The measured requests.
        std::vector<Served> hits{};  ///< By point.
        Served ceiling{};
    };

    std::vector<std::uint64_t> capacities{};
    /// The first stream has all requests. If several nodes request, one for each follows.
    std::vector<Stream> streams{};
    std::uint64_t working_set = 0;
    double sample = 1;
    TraceFacts facts{};
};

/// One pass over the requests gives LRU's curve. Points at which that is not exact, and those of
/// other policies, are simulated in further passes, as many at once as the memory allows. With a
/// sample, the caches are scaled down (Waldspurger et al., FAST 2015 and ATC 2017).
Curves measure_curves(const RunSpec& spec, const CurveOptions& options, int threads,
                      const std::function<void(double)>& progress);

}  // namespace cachenet
