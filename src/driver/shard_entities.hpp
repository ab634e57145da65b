#pragma once

#include "cache/shards.hpp"
#include "engine/model.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// The channels from a process toward the next node: one, or one for each run of 2^`run_bits` of
/// its shards.
class Onward {
public:
    Onward() = default;
    Onward(ChannelId first, std::uint32_t shards, int run_bits = 0)
        : first_(first), shards_(shards), run_bits_(run_bits) {}

    explicit operator bool() const { return shards_ > 0; }

    /// Where to append messages, which `flush` then sends on. `spare` is empty.
    MessageBuffer& outbox(const Window& window, MessageBuffer& spare) const {
        return shards_ == 1 ? window.outbox(first_) : spare;
    }

    void flush(const Window& window, MessageBuffer& spare) const {
        if (shards_ > 1) deal(window, spare.view());
        spare.clear();
    }

    /// Sends each toward the shard of its object.
    void deal(const Window& window, Messages messages) const;

private:
    ChannelId first_ = 0;
    std::uint32_t shards_ = 0;
    int run_bits_ = 0;
};

/// Gives each shard of a node an entity, so that they can run apart. The first has the node's own.
/// Requests arise at one entity, so a node with users keeps its shards in one.
///
/// Where many entities send to many shards, a channel for each pair would have every rank talk to
/// all. So they send through hubs: one for each group of senders and each run of shards. The groups
/// keep the senders' order, and so that of ties.
class ShardEntities {
public:
    /// Without `splits`, no node has more than one.
    ShardEntities(const RunSpec& spec, Layout& layout, bool splits);

    std::vector<EntityId> entities_of(NodeId node) const;
    /// Of a hub, its node.
    Seat seat_of(EntityId entity) const;

    bool has_hubs() const { return !hubs_.empty(); }
    bool is_hub(EntityId entity) const { return hubs_.contains(entity); }
    /// Among those of its node, from 0.
    std::uint32_t number_of_hub(EntityId entity) const;
    std::unique_ptr<LogicalProcess> hub(EntityId entity) const;

    /// From each entity of a node toward each of the next node on its route. Call it in the order
    /// of the nodes.
    void connect_onward(NodeId node);
    Onward onward_from(EntityId entity) const;

    /// Shares out the load and the memory that stand at each node's first entity.
    void spread_costs();

private:
    static constexpr ChannelId unconnected = ~ChannelId{0};

    /// The way into a node with shards. Its hubs are numbered by group, and then by run.
    struct Inlet {
        std::vector<EntityId> more_shards;  // After the first.
        std::uint32_t senders = 0;
        std::uint32_t connected = 0;  // Of the senders.
        NodeId last_child = 0;
        std::uint32_t groups = 0;  // None without hubs.
        std::uint32_t runs = 0;
        int run_bits = 0;
        EntityId first_hub = 0;
    };

    void add_hubs(NodeId node, Inlet& inlet);

    const Network& network_;
    Layout& layout_;
    std::map<NodeId, Inlet> split_;
    std::map<EntityId, Seat> further_;
    std::map<EntityId, Onward> hubs_;
    std::vector<ChannelId> first_channels_;  // By entity.
};

}  // namespace cachenet
