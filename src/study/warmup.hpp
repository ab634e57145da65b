#pragma once

#include "spec/run_spec.hpp"

namespace cachenet {

struct Warmup {
    std::uint64_t requests = 0;
    bool is_settled = false;  ///< False if the search gave up.
};

/// What a run says of its measured part.
struct Trial {
    double hit_ratio = 0;
    bool is_filling = false;
};

/// Tries runs of doubling length, each measured in its second half, until one finds the caches full
/// and the hit ratio no higher than two runs before.
Warmup choose_warmup(const RunSpec& spec, const std::function<Trial(const RunSpec&)>& try_run);
Trial trial_in(const Datasets& datasets);

/// Returns the most requests that `choose_warmup` may choose.
double longest_warmup(const RunSpec& spec);

void set_warmup(Workload& workload, std::uint64_t requests);

/// The nodes that came to hold more than they ever did in the warm-up, by this share of it.
std::vector<NodeId> caches_that_grew(const Datasets& datasets, double share);

}  // namespace cachenet
