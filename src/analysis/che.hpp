#pragma once

#include <span>

#include "workload/popularity.hpp"

namespace cachenet {

/// Che's approximation (Che, Tung and Wang 2002): an LRU cache holds an object if it was asked for
/// within the last t requests, where t makes the expected contents fill the cache.
struct LruEstimate {
    double time = 0;  ///< The characteristic time t, in requests.
    double hit_ratio = 0;
    double marginal_hit_ratio = 0;  ///< What room for one more object would add.
};

/// For a cache of `capacity` objects. `earlier` speeds the search: it is the time of any smaller
/// cache under the same demand.
LruEstimate estimate_lru(std::span<const Popularity::Term> terms, double capacity,
                         double earlier = 0);

}  // namespace cachenet
