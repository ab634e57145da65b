#pragma once

#include "spec/run_spec.hpp"

namespace cachenet {

/// A hit ratio to reach by the choice of one level's capacity.
struct Target {
    double ratio = 0;
    bool of_bytes = false;
    std::uint32_t level = 0;  ///< From 0 at the edge.
};

/// Throws Refusal, with the reason, for a spec that has no model.
void check_predictable(const RunSpec& spec);

/// The datasets of a run in its steady state, without those that cannot be known.
Datasets predict(const RunSpec& spec);

/// Predicts the run with the least capacity at the target's level that reaches the target, in the
/// unit that the level has. If no capacity does, it takes an unlimited one.
/// The spec is left with that capacity.
Datasets plan_capacity(RunSpec& spec, const Target& target);

}  // namespace cachenet
