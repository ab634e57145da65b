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

/// The process that sends each update and purge to all subscribers: those of the workload's own
/// stream, in about `batch` messages a window, and those that the players of a trace send it. Where
/// those are several, it also counts the distinct objects that they tell it of. The spec and the
/// subscribers must outlive it.
std::unique_ptr<LogicalProcess> make_publisher(const RunSpec& spec,
                                               std::span<const Subscriber> subscribers,
                                               std::size_t batch);

}  // namespace cachenet
