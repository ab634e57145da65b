#pragma once

#include "network/outages.hpp"
#include "network/peer_routes.hpp"
#include "node/context.hpp"

namespace cachenet {

/// What one node knows of the outages at the present time, and where its requests go instead.
class Availability {
public:
    /// The network and the outages must outlive it.
    Availability(const Network& network, const Outages& outages, NodeId node)
        : network_(network), outages_(outages), node_(node) {}

    /// Moves to the present time. It must be called before any other member function.
    void advance_to(Time now) {
        if (now >= phase_end_) [[unlikely]]
            begin_phase(now);
    }

    /// Whether anything in the network is down.
    bool has_outage() const { return has_outage_; }
    bool is_down() const { return is_down_; }
    /// When something last went down or came back.
    Time last_change() const { return outages_.start_of(phase_); }
    /// When something next goes down or comes back.
    Time next_change() const { return phase_end_; }

    /// Returns the node that takes the users of `node` now, if another does.
    std::optional<Outages::StandIn> stand_in_for(NodeId node) {
        if (node == node_) return is_down_ ? own_stand_in() : std::nullopt;
        return has_outage_ ? outages_.stand_in_for(phase_, node) : std::nullopt;
    }

    /// Returns the port toward an origin during an outage, or `no_port` if there is no way.
    Port way_to(OriginId origin, Port usual);
    /// Whether a peer is up, and so is the way to it.
    bool reaches(const PeerRoutes& peers, NodeId peer) const;

    /// Whether an outage has emptied the node's cache since the last call.
    bool has_lost_cache() {
        return seen_phase_ != phase_ &&
               outages_.was_emptied(node_, std::exchange(seen_phase_, phase_), phase_);
    }

    void serialize(Archive& archive) { archive(seen_phase_); }

private:
    void begin_phase(Time now);
    std::optional<Outages::StandIn> own_stand_in();

    const Network& network_;
    const Outages& outages_;
    NodeId node_;
    bool has_outage_ = false;
    bool is_down_ = false;
    bool knows_stand_in_ = false;  // Whether `stand_in_` has been sought in this phase.
    std::optional<Outages::StandIn> stand_in_;
    std::size_t phase_ = 0;
    Time phase_end_{0};
    std::uint64_t seen_phase_ = 0;  // The phase of the last call of `has_lost_cache`.
    std::vector<Port> ways_;        // This phase's port toward each origin, once it is known.
};

}  // namespace cachenet
