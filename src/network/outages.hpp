#pragma once

#include <mutex>

#include "network/network.hpp"

namespace cachenet {

/// A link or a node is down from `start` until before `end`.
struct Outage {
    /// Where the users of a node that is down go.
    enum class Failover : std::uint8_t {
        nearest,   ///< They go to the nearest live node that has users.
        upstream,  ///< They go on toward the origin.
        peers,     ///< The node leaves its group of peers for good, and the group serves them.
    };

    NodeId node = no_node;  ///< `no_node` for the origin of a tree.
    std::optional<std::uint32_t> link{};
    Time start{0};
    Time end = never;
    bool is_cold = true;  ///< Whether a cache comes back empty.
    Failover failover = Failover::nearest;
    bool is_strategys_failure = false;  ///< Whether it is written as one of `strategy.failures`.
};

/// The moment at which a node goes down or comes back.
struct NodeChange {
    Time time;
    NodeId node;
    bool comes_back;
    bool is_cold;
};

/// Lists the changes in order of time. At one time, nodes come back before others go down.
std::vector<NodeChange> node_changes_of(std::span<const Outage> outages);

/// What is down when, and the ways around it. Every node knows that at once. A *phase* is a time in
/// which nothing changes. Threads may share it.
class Outages {
public:
    static constexpr std::uint32_t no_way = ~std::uint32_t{0};

    /// The network must outlive it.
    Outages(const Network& network, std::vector<Outage> outages);

    bool is_empty() const { return outages_.empty(); }

    std::size_t phase_at(Time time) const {
        return std::upper_bound(changes_.begin(), changes_.end(), time) - changes_.begin();
    }
    Time start_of(std::size_t phase) const { return phase == 0 ? Time{0} : changes_[phase - 1]; }
    Time end_of(std::size_t phase) const {
        return phase < changes_.size() ? changes_[phase] : never;
    }

    bool has_outage(std::size_t phase) const { return !down_[phase].empty(); }
    bool is_down(std::size_t phase, NodeId node) const { return outage_of(phase, node) != nullptr; }
    /// Whether the link, and the node at its end, are up. In a tree, only the origin need be.
    bool is_open(std::size_t phase, Neighbour next) const;
    /// Whether the node has lost its cache in a phase after the first given, up to the second.
    bool was_emptied(NodeId node, std::size_t after, std::size_t phase) const;

    /// The position among its neighbours of a node's next hop, on the best route that is left.
    /// Where none is, it keeps to the usual one for as long as that is open, since caches may lie
    /// on it.
    std::uint32_t way_on(std::size_t phase, NodeId node, OriginId origin,
                         std::uint32_t usual) const;

    /// Where the users of a node that is down go, and how far that is one way.
    struct StandIn {
        NodeId node;
        Time delay;
    };
    /// Returns nothing if the node is up, or if its users go on toward the origin.
    std::optional<StandIn> stand_in_for(std::size_t phase, NodeId node) const;
    /// All stand-ins, by phase and the node that they stand in for.
    const std::map<std::pair<std::size_t, NodeId>, StandIn>& stand_ins() const {
        return stand_ins_;
    }

private:
    const Outage* outage_of(std::size_t phase, NodeId node) const;
    void find_stand_in(std::size_t phase, NodeId node);

    const Network& network_;
    std::vector<Outage> outages_;
    std::vector<Time> changes_;
    std::vector<std::vector<const Outage*>> down_;  // By phase.
    std::map<std::pair<std::size_t, NodeId>, StandIn> stand_ins_;
    mutable std::mutex mutex_;
    mutable std::map<std::pair<std::size_t, OriginId>, std::vector<NodeId>> next_hops_;  // By node.
};

}  // namespace cachenet
