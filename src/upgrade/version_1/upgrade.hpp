#pragma once

#include "driver/network_model.hpp"
#include "engine/checkpoint.hpp"

/// Going on from a checkpoint of version 1.
namespace cachenet::version_1 {

/// False for a run whose old state has no counterpart, and which must start afresh.
bool can_go_on(const RunSpec& spec);
/// Puts back the rules by which such a run began, since its state fits no others.
void restore_rules(RunSpec& spec);
/// Converts the parts of its checkpoint.
Checkpoint::Upgrade upgrade(const RunSpec& spec, const NetworkModel& model);
/// Removes the results that it has not counted from the start.
void drop_incomplete(const RunSpec& spec, Datasets& datasets);

}  // namespace cachenet::version_1
