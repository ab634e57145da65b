#pragma once

#include "engine/model.hpp"
#include "trace/facts.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// Where a trace's records go.
struct TraceOutlets {
    NodeId node = no_node;  ///< The one whose files it plays, if it does not play all.
    std::span<const ChannelId> channels;      ///< By node.
    std::optional<ChannelId> to_publisher{};  ///< For updates and purges,
    std::size_t subscribers = 0;              ///< which that sends to so many.
};

/// The process that reads a trace, about `batch` messages ahead, and sends each request down the
/// channel for its node. The workload and the channels must outlive it.
std::unique_ptr<LogicalProcess> play_trace(const Workload& workload, const TraceOutlets& outlets,
                                           std::size_t batch);

/// The requests of one node, from its table of the workload's stored trace.
std::unique_ptr<Source> read_own_table(const Workload& workload, std::size_t table, NodeId node);

}  // namespace cachenet
