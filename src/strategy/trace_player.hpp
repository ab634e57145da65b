#pragma once

#include "engine/model.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// The process that reads a trace, `batch` records ahead, and sends each request down the channel
/// for its node. The workload and `channels` must outlive it.
std::unique_ptr<Process> play_trace(const Workload& workload, std::span<const ChannelId> channels,
                                    std::size_t batch);

}  // namespace cachenet
