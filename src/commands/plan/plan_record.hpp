#pragma once

#include "commands/plan/recommendation.hpp"

namespace cachenet::planning {

/// Adds to the datasets of the best design's run the groups `plan`, `targets` and `failure`. With
/// `lists_all`, `plan` has every design that was simulated, and else only the ranked ones.
void add_plan(const Recommendation& answer, const Targets& target, const Trials& trials,
              bool lists_all, Datasets& out);

/// Adds the group `today`: the scenario's own caches under its trace's own demand, and how far
/// that run agrees with the log. It adds nothing if the scenario has no caches of its own.
void add_today(const Variant& variant, std::optional<Time> warmup, const Trials& trials,
               Datasets& out);

}  // namespace cachenet::planning
