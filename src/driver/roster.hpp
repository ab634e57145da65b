#pragma once

#include "driver/shard_entities.hpp"

namespace cachenet {

/// What a driver is told of the nodes that one logical process runs.
struct Roster {
    const RunSpec& spec;
    const Strategy& strategy;
    const Needs& needs;
    std::vector<Seat> seats{};
    /// By seat: the channel to the coordinator, for a node that reports.
    std::vector<std::optional<ChannelId>> reports{};
    Onward onward{};  ///< Of a pipelined one.
};

}  // namespace cachenet
