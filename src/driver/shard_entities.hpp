#pragma once

#include "driver/dispatchers.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// Gives each shard of a pipelined node an entity, so that they can run apart. The first shard has
/// the node's own. Requests arise at one entity, so a node with users keeps its shards in one.
///
/// Where many entities send to many shards, a channel for each pair would have every rank talk to
/// all. So they send through *hubs*: a dispatcher for each group of senders and each run of shards.
/// The groups keep the senders' order, and so that of ties.
class ShardEntities {
public:
    /// Without `splits`, no node has more than one entity.
    ShardEntities(const RunSpec& spec, bool splits, Layout& layout, AuxiliaryEntities& auxiliaries);

    std::vector<EntityId> entities_of(NodeId node) const;
    NodeShard shard_at(EntityId entity) const;
    bool has_hubs() const { return has_hubs_; }

    /// Connects each entity of a node to those of the next node on its route. It must be called in
    /// node order.
    void connect_onward(NodeId node);
    Onward onward_from(EntityId entity) const;

    /// Shares out the load and the memory that stand at each node's first entity.
    void spread_costs();

private:
    static constexpr ChannelId unconnected = ~ChannelId{0};

    /// The way into a node with shards. Its hubs are numbered by group, and then by run.
    struct Inlet {
        std::vector<EntityId> more_shards;  // The entities of all shards but the first.
        std::uint32_t senders = 0;
        std::uint32_t connected_senders = 0;
        NodeId last_child = 0;
        std::uint32_t groups = 0;  // The groups of senders, or 0 without hubs.
        std::uint32_t runs = 0;
        int run_bits = 0;
        EntityId first_hub = 0;
    };

    void add_hubs(NodeId node, Inlet& inlet, AuxiliaryEntities& auxiliaries);

    const Network& network_;
    Layout& layout_;
    bool has_hubs_ = false;
    std::map<NodeId, Inlet> split_;
    std::map<EntityId, NodeShard> further_;
    std::vector<ChannelId> first_channels_;  // Each entity's first channel toward the next node.
};

}  // namespace cachenet
