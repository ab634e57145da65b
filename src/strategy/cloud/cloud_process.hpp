#pragma once

#include "engine/model.hpp"
#include "strategy/setting.hpp"

namespace cachenet::cloud {

/// Runs the cloud of these nodes, and counts what it does. The setting must outlive it.
std::unique_ptr<Process> make_cloud_process(const Setting& setting, std::span<const NodeId> nodes);

}  // namespace cachenet::cloud
