#pragma once

#include "engine/plan.hpp"
#include "strategy/strategy.hpp"

namespace cachenet {

/// An estimate of each rank's peak bytes.
std::vector<double> memory_by_rank(const RunSpec& spec, const Strategy& strategy, const Plan& plan,
                                   int ranks);

/// What one of so many ranks on this machine can have: its share of the memory, or of its control
/// group's, or its own limit.
double memory_available(int ranks_on_host);

}  // namespace cachenet
