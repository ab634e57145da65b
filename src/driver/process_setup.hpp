#pragma once

#include "driver/dispatchers.hpp"
#include "node/http_rules.hpp"

namespace cachenet {

/// What a driver is told about the nodes that one logical process runs.
struct ProcessSetup : ServerSetup {
    std::vector<NodeShard> shards{};
    std::map<NodeId, ChannelId> reports{};  ///< The channels to the coordinator, by node.
    ChannelId first_log_channel = 0;
    // The members below are for instant timing.
    Onward onward{};
    bool visits_every_node = false;  ///< See DriverChoice.
    /// How a request is served with each number of hops left. It is empty unless the network is a
    /// tree.
    std::span<const Service> services_of_levels{};
};

}  // namespace cachenet
