#pragma once

#include <map>
#include <mutex>
#include <set>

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
    /// If it is set, only this shard of the node is down, which no other node notices.
    std::optional<std::uint32_t> shard{};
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
///
/// Stand-ins and detours are found when they are asked for. Each change may alter those of all
/// nodes, so tables of them would grow with the square of the number of outages.
class Outages {
public:
    static constexpr std::uint32_t no_way = ~std::uint32_t{0};
    /// The detours that have been found are forgotten when they take more bytes than this.
    static constexpr std::size_t most_detour_bytes = 16 << 20;

    /// The network must outlive it.
    Outages(const Network& network, const std::vector<Outage>& outages);

    bool is_empty() const { return changes_.empty(); }

    std::size_t phase_at(Time time) const {
        return std::upper_bound(changes_.begin(), changes_.end(), time) - changes_.begin();
    }
    Time start_of(std::size_t phase) const { return phase == 0 ? Time{0} : changes_[phase - 1]; }
    Time end_of(std::size_t phase) const {
        return phase < changes_.size() ? changes_[phase] : never;
    }

    bool has_outage(std::size_t phase) const { return has_outage_[phase]; }
    bool is_down(std::size_t phase, NodeId node) const;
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
    /// Returns nothing if the node is up, or if its users go on toward the origin. In a graph this
    /// is a search, so the caller should keep the answer for the phase.
    std::optional<StandIn> stand_in_for(std::size_t phase, NodeId node) const;

    /// Pairs of a node and one of its stand-ins.
    using Failovers = std::set<std::pair<NodeId, NodeId>>;
    /// Returns enough pairs to connect each node with all stand-ins that it ever has, directly or
    /// through other pairs. Every node that ever has a stand-in is the first of some pair.
    Failovers failovers() const;

private:
    static constexpr std::uint32_t no_column = ~std::uint32_t{0};

    /// A node is down from the phase `first` until before the phase `end`.
    struct Span {
        NodeId node;
        std::size_t first;
        std::size_t end;

        auto operator<=>(const Span&) const = default;
    };
    /// The subtrees of one level have so many edges each, at that delay from their roots.
    struct Subtrees {
        NodeId edges;
        Time delay;
    };
    /// Neighbouring edges that are down, up to the one before `end`, have this stand-in.
    struct EdgeRange {
        StandIn stand_in;
        NodeId end;
    };
    /// The next hop of each node that cannot take its usual one, in node order.
    using Detours = std::vector<std::pair<NodeId, NodeId>>;

    // Nodes, the origin of a tree and links are the *elements* that can be down, in that order.
    std::size_t element_of_node(NodeId node) const { return std::min(node, network_.size()); }
    std::size_t element_of_link(std::uint32_t link) const { return network_.size() + 1 + link; }
    bool is_element_down(std::size_t phase, std::size_t element) const;
    void mark_what_is_down(const std::vector<Outage>& outages);
    NodeId next_hop_around(std::size_t phase, NodeId node, OriginId origin) const;

    // These are in stand_ins.cpp.
    void list_subtrees();
    bool fails_over(std::size_t phase, NodeId node) const;
    NodeId first_live_node(std::size_t phase, NodeId from) const;
    std::optional<EdgeRange> search_tree(std::size_t phase, NodeId edge) const;
    std::optional<StandIn> search_graph(std::size_t phase, NodeId node,
                                        std::vector<NodeId>& met) const;
    Failovers failovers_in_tree() const;
    Failovers failovers_in_graph() const;

    const Network& network_;
    std::vector<Time> changes_;
    std::vector<bool> has_outage_;  // By phase.

    // A table has a row for each phase, with a bit for each element that is ever down.
    std::vector<std::uint64_t> down_;
    std::size_t row_words_ = 0;
    std::vector<std::uint32_t> columns_;            // By element, up to the last that has a column.
    std::vector<std::size_t> next_without_column_;  // By column: the next element that has none.

    std::vector<std::vector<NodeId>> changed_requesters_;      // By phase.
    std::vector<Span> failover_spans_;                         // Sorted.
    std::vector<std::pair<NodeId, std::size_t>> cold_starts_;  // Nodes and phases, sorted.
    std::vector<Subtrees> subtrees_;                           // From the smallest on.

    mutable std::mutex mutex_;  // Guards the members below.
    mutable std::map<std::pair<std::size_t, OriginId>, Detours> detours_;  // By phase and origin.
    mutable std::size_t detour_bytes_ = 0;
};

}  // namespace cachenet
