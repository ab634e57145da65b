#pragma once

#include "engine/model.hpp"
#include "trace/facts.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// Where a trace's records go.
struct TraceOutlets {
    NodeId node = no_node;  ///< The node whose files are played, or `no_node` for all files.
    std::span<const ChannelId> channels;      ///< The channel for requests, by node.
    std::optional<ChannelId> to_publisher{};  ///< The channel for updates and purges.
    std::size_t subscribers = 0;              ///< How many receivers the publisher has.
};

/// Returns the process that reads a trace, about `batch` messages ahead, and sends each request
/// down the channel for its node. The workload and the channels must outlive it.
std::unique_ptr<LogicalProcess> play_trace(const Workload& workload, const TraceOutlets& outlets,
                                           std::size_t batch);

/// Returns the source of one node's requests, from its table in the workload's stored trace.
std::unique_ptr<Source> read_own_table(const Workload& workload, std::size_t table, NodeId node);

}  // namespace cachenet
