#pragma once

#include "engine/model.hpp"
#include "protocol/run_spec.hpp"

namespace cachenet::cloud {

/// Runs the cloud of these nodes, and counts what it does. The spec must outlive it.
std::unique_ptr<LogicalProcess> make_cloud_process(const RunSpec& spec,
                                                   std::span<const NodeId> nodes);

}  // namespace cachenet::cloud
