#pragma once

#include "driver/network_model.hpp"
#include "engine/plan.hpp"

namespace cachenet {

/// An estimate of each rank's peak bytes.
std::vector<double> memory_by_rank(const RunSpec& spec, const NetworkModel& model, const Plan& plan,
                                   int ranks);

/// What one of so many ranks on this machine can have: its share of the memory, or of its control
/// group's, or its own limit.
double memory_available(int ranks_on_host);

}  // namespace cachenet
