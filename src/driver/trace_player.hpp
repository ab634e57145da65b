#pragma once

#include "engine/model.hpp"
#include "workload/trace_facts.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// The process that reads a trace, `batch` records ahead, and sends each request down the channel
/// for its node. The workload and `channels` must outlive it.
std::unique_ptr<LogicalProcess> play_trace(const Workload& workload,
                                           std::span<const ChannelId> channels, std::size_t batch);

/// The requests of one node, from its table of the workload's stored trace.
std::unique_ptr<Source> read_own_table(const Workload& workload, std::size_t table, NodeId node);

}  // namespace cachenet
