#pragma once

#include "engine/model.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// A node that is told of every update, and the channel to it.
struct Subscriber {
    NodeId node;
    ChannelId channel;
    std::uint32_t shards = 1;  ///< The channels to any further network shards follow.
};

/// Makes the process that sends each update and purge to all subscribers. Updates come from the
/// workload's own stream, at about `batch` messages a window, and from the players of a trace.
/// Where each node has its own player, the process also counts the distinct objects of all players.
/// The spec and the subscribers must outlive it.
std::unique_ptr<LogicalProcess> make_publisher(const RunSpec& spec,
                                               std::span<const Subscriber> subscribers,
                                               std::size_t batch);

}  // namespace cachenet
