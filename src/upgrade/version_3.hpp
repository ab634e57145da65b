#pragma once

#include "driver/network_model.hpp"
#include "engine/checkpoint.hpp"

/// Going on from a checkpoint of version 3. In that version, an instant run with expiry or outages
/// was one process of timed forwarders whose links took no time.
namespace cachenet::version_3 {

/// Gives a run the entities that it began with.
void restore_layout(RunSpec& spec);
/// Converts the process of such a run. All other parts are as they were.
Checkpoint::Upgrade upgrade(const RunSpec& spec, const NetworkModel& model);

}  // namespace cachenet::version_3
