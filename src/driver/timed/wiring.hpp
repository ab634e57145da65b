#pragma once

#include <deque>

#include "driver/timed/packets.hpp"
#include "engine/model.hpp"
#include "node/strategy.hpp"

namespace cachenet::timed {

/// The forwarders of a timed network and the channels between them. The origin of a tree has an
/// entity of its own. The links between the peers of a tree are numbered after the network's.
class Wiring {
public:
    struct End {
        EntityId entity;
        Port port;
    };

    /// Adds the channels, and estimates each forwarder's load.
    Wiring(const RunSpec& spec, const Needs& needs, std::optional<EntityId> tree_origin,
           Layout& layout);

    NodeId node_of(EntityId entity) const { return entity == tree_origin_ ? no_node : entity; }
    /// Lists an entity's neighbours by port. The ports to peers follow these.
    std::span<const Neighbour> neighbours(EntityId entity) const {
        return entity == tree_origin_ ? below_origin_ : network_.neighbours(entity);
    }
    /// Lists the node's peers in a tree, by position and with itself.
    std::vector<Neighbour> peers(NodeId node) const;
    Port port_to_peer(NodeId node, NodeId peer) const;

    const End& end_of(ArcId arc) const { return ends_[arc]; }
    const End* ends() const { return ends_.data(); }
    /// Returns the arc's channels by track.
    const std::array<ChannelId, tracks>& channels_of(ArcId arc) const { return channels_[arc]; }

    /// Finds the routes of a rank's entities, which `routes_of` then gives.
    void find_routes(std::span<const EntityId> entities);
    RouteTable::Column routes_of(NodeId node) const { return {*routes_, node}; }
    bool needs_alternatives() const { return needs_alternatives_; }

    /// Whether HTTP's rules come to no more than that copies expire.
    bool only_expires() const { return only_expires_; }

    /// Tells the user how the run will be parallel.
    std::string parallelism() const;

private:
    bool is_forwarder(EntityId entity) const {
        return entity < network_.size() || entity == tree_origin_;
    }
    void link_peers();
    void estimate_loads(const RunSpec& spec, Layout& layout);

    const Network& network_;
    const PeerRoutes* peers_;
    bool needs_alternatives_;
    bool only_expires_;
    const RouteTable* routes_ = nullptr;
    std::deque<RouteTable> own_routes_;  // A table is added whenever nodes move to this rank.
    std::optional<EntityId> tree_origin_;
    std::vector<Neighbour> below_origin_;
    std::vector<End> ends_;  // The receiving end of each arc.
    std::vector<std::array<ChannelId, tracks>> channels_;
    std::vector<ArcId> first_peer_arcs_;  // The first arc within each group of peers.
    Time least_delay_ = never;            // Links without delay do not count.
    double events_per_window_ = 0;
};

/// Returns a name such as `the link from "a" to "b"`.
std::string name_of_arc(const Network& network, ArcId arc);
std::string name_of_tier(const Network& network, NodeId node, std::size_t tier);

}  // namespace cachenet::timed
