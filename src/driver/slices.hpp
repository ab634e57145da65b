#pragma once

#include "engine/model.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// Where all caches are sharded alike, requests for different shards never meet. So a run with
/// feedback is that many independent *slices*: shard i of every node, with the requests for it.
///
/// Each node gets an entity in each slice. Its own entity only deals out its users' requests.
class Slices {
public:
    /// How many there would be, or else why there are none, as a sentence for the user.
    static std::variant<std::uint32_t, std::string> count(const RunSpec& spec,
                                                          const Strategy& strategy);

    /// Copies the channels between the nodes to each slice, and moves `work` and the memory there.
    Slices(const RunSpec& spec, std::uint32_t count, std::span<const double> work, Layout& layout);

    std::uint32_t size() const { return count_; }
    EntityId entity_of(NodeId node, std::uint32_t slice) const {
        return first_ + node * count_ + slice;
    }
    /// Nothing for an entity that is in no slice.
    std::optional<Seat> seat_of(EntityId entity) const;

    /// The process of a node's own entity.
    std::unique_ptr<LogicalProcess> dealer(NodeId node) const;

private:
    std::uint32_t count_;
    EntityId first_;
    std::vector<ChannelId> first_channels_;  // By node: to its entity in the first slice.
};

}  // namespace cachenet
