#pragma once

#include "cache/shards.hpp"
#include "engine/model.hpp"
#include "protocol/strategy.hpp"

namespace cachenet {

/// The channels from a process to the next node: one, or one to each of its shards.
class Onward {
public:
    Onward() = default;
    Onward(ChannelId first, std::uint32_t shards) : first_(first), shards_(shards) {}

    explicit operator bool() const { return shards_ > 0; }

    /// Where to append messages, which `flush` then sends on. `spare` is empty.
    MessageBuffer& outbox(const Window& window, MessageBuffer& spare) const {
        return shards_ == 1 ? window.outbox(first_) : spare;
    }

    void flush(const Window& window, MessageBuffer& spare) const {
        for (const Message& message : shards_ > 1 ? spare.view() : Messages{})
            window.outbox(first_ + shard_of(message.object, shards_)).push(message);
        spare.clear();
    }

private:
    ChannelId first_ = 0;
    std::uint32_t shards_ = 0;
};

/// Gives each shard of a node an entity, so that they can run apart. The first has the node's own.
/// Requests arise at one entity, so a node with users keeps its shards in one.
class ShardEntities {
public:
    /// Without `splits`, no node has more than one.
    ShardEntities(const RunSpec& spec, Layout& layout, bool splits);

    std::vector<EntityId> entities_of(NodeId node) const;
    Seat seat_of(EntityId entity) const;

    /// From each entity of a node to each of the next node on its route.
    void connect_onward(NodeId node);
    Onward onward_from(EntityId entity) const;

    /// Shares out the load and the memory that stand at each node's first entity.
    void spread_costs();

private:
    static constexpr ChannelId unconnected = ~ChannelId{0};

    const Network& network_;
    Layout& layout_;
    std::map<NodeId, std::vector<EntityId>> split_;  // The entities after the first.
    std::map<EntityId, Seat> further_;
    std::vector<ChannelId> first_channels_;  // By entity.
};

}  // namespace cachenet
