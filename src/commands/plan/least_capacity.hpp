#pragma once

#include "commands/plan/trials.hpp"

namespace cachenet::planning {

struct LeastCapacity {
    Design design;  ///< With that capacity, or with more than its caches ever fill.
    Capacity capacity;
    bool is_reached;
};

/// The capacity of the target's level, or `cache.total`, that meets the target while one object or
/// byte less does not. If the target has no limits, it gets one: 90% of the most that can hit.
LeastCapacity find_least_capacity(const Variant& variant, Targets& target, Trials& trials,
                                  int threads);

}  // namespace cachenet::planning
