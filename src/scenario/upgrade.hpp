#pragma once

#include "driver/network_model.hpp"
#include "engine/checkpoint.hpp"

namespace cachenet {

/// Converts the parts of this run's checkpoint of version 1; it is defined in scenario/version_1.
/// Empty for a run whose old state is that of a wrong result, and which must start afresh.
Checkpoint::Upgrade upgrade_from_version_1(const RunSpec& spec, const NetworkModel& model);

}  // namespace cachenet
