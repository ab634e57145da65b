#pragma once

#include "engine/plan.hpp"
#include "strategy/strategy.hpp"

namespace cachenet {

/// An estimate of each rank's peak bytes with full caches, meant to err on the high side.
std::vector<double> memory_by_rank(const Setting& setting, const Strategy& strategy,
                                   const Plan& plan, int ranks);

}  // namespace cachenet
