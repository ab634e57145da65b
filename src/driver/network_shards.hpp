#pragma once

#include "driver/dispatchers.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// Where all caches are sharded alike, requests for different shards never meet. So a run with
/// feedback is that many independent *network shards*: shard i of every node, with the requests for
/// it. Each node gets an entity in each of them, and its own entity is a dispatcher for its users.
class NetworkShards {
public:
    /// Copies the channels between the nodes to each shard, and moves `work` and the memory there.
    NetworkShards(const Network& network, std::uint32_t count, std::span<const double> work,
                  Layout& layout, AuxiliaryEntities& auxiliaries);

    EntityId entity_of(NodeId node, std::uint32_t shard) const {
        return first_ + node * count_ + shard;
    }
    NodeShard shard_at(EntityId entity) const {
        return {(entity - first_) / count_, (entity - first_) % count_};
    }

private:
    std::uint32_t count_;
    EntityId first_;
};

}  // namespace cachenet
