#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/hash.hpp"
#include "network/topology.hpp"

namespace cachenet {

/// A position in the list of origins.
using OriginId = std::uint32_t;

/// One direction of a link: twice its number from a to b, and one more from b to a.
using ArcId = std::uint32_t;

constexpr ArcId reverse_of(ArcId arc) {
    return arc ^ 1;
}

/// A link as one of its nodes sees it.
struct Neighbour {
    NodeId node;  ///< `no_node` for the origin of a tree.
    ArcId arc;    ///< Towards it.
};

/// The way from one node to one origin.
struct Route {
    static constexpr Time longest_delay = latest_time / 4;

    NodeId next = no_node;  ///< `no_node` if the origin comes next, or is here.
    ArcId arc = 0;          ///< The first.
    std::uint32_t hops = 0;
    std::uint32_t caches = 0;  ///< On the way, with this node's and without the origin's.
    Time delay{};              ///< One way.
};

/// What the nodes of a graph do. Each list is in node order.
struct Roles {
    std::vector<NodeId> requesters;
    std::vector<NodeId> caches;
    std::vector<NodeId> origins;
};

enum class Routing : std::uint8_t { fewest_hops, least_delay };

class RouteTable;

/// The nodes, in node order, and their routes to the first origin. For those to any, see
/// network/routes.hpp.
class Network {
public:
    static constexpr std::size_t max_nodes = Graph::max_nodes;
    static constexpr std::size_t max_tree_levels = 200;
    static constexpr std::size_t max_routes = 1'000'000'000;  ///< Nodes times origins.

    /// `levels` counts the caches of each level, edge first, and each count divides the one before.
    /// `above` has the delay and bandwidth of the link above each level.
    static Network tree(const std::vector<std::uint64_t>& levels, const std::vector<Link>& above,
                        Time access_delay);
    static Network graph(Topology topology, Roles roles, Routing routing, Time access_delay);

    /// Returns this graph with only one of its origins.
    Network toward(OriginId origin) const;

    /// Names the first nodes of a tree. They still answer to their usual names.
    void name_nodes(std::vector<std::string> names);

    bool is_tree() const { return origins_.front() == no_node; }
    NodeId size() const { return static_cast<NodeId>(has_cache_.size()); }
    std::string name_of(NodeId node) const;
    std::vector<std::string> names() const;
    std::optional<NodeId> find(const std::string& name) const;
    const Topology& topology() const { return topology_; }
    const std::vector<Link>& links() const { return topology_.links; }
    const Link& link_of(ArcId arc) const { return topology_.links[arc / 2]; }
    /// In node order.
    std::span<const Neighbour> neighbours(NodeId node) const {
        return {neighbours_.data() + first_neighbours_[node],
                neighbours_.data() + first_neighbours_[node + 1]};
    }
    Time access_delay() const { return access_delay_; }

    /// The nodes that have users.
    const std::vector<NodeId>& requesters() const { return requesters_; }
    bool has_users(NodeId node) const;
    /// A requester's position in `requesters`.
    std::size_t row_of(NodeId requester) const;
    /// False for a mere router, and for the only origin.
    bool has_cache(NodeId node) const { return has_cache_[node] != 0; }
    /// A tree has one, which is `no_node`.
    const std::vector<NodeId>& origins() const { return origins_; }
    bool has_one_origin() const { return origins_.size() == 1; }

    const Route& route(NodeId node) const { return routes_[node]; }
    /// From every node to an origin. It searches the whole graph, unless they are kept.
    std::vector<Route> routes_to_origin(OriginId origin) const;
    /// By origin and node. They are kept only where they are few, and else this is empty.
    std::span<const Route> all_routes() const;
    /// The routes of all nodes, made at the first call and shared by networks of the same routes.
    const RouteTable& route_table(bool with_alternatives = false) const;
    /// From every node of a graph to any one, with `next` never `no_node` but there.
    /// With `is_open`, they take only the hops that it allows, and `next` is `no_node` without a
    /// way.
    std::vector<Route> routes_to(NodeId target,
                                 const std::function<bool(Neighbour)>& is_open = {}) const;
    /// Whether a route as good as `chosen` leads over an arc, from whose end `rest` is the route.
    bool is_as_good(const Route& chosen, ArcId arc, Route rest) const;

    /// The most hops to any origin: from any node, and from any requester.
    std::uint32_t longest_route() const { return longest_route_; }
    std::uint32_t farthest_origin() const { return farthest_origin_; }

    /// The most caches on any request's path, and at least 1.
    std::uint32_t levels() const { return levels_; }
    /// A node's level in a tree, from 0 at the edge. A graph has one such level.
    std::uint32_t level_of(NodeId node) const { return is_tree() ? levels_ - route(node).hops : 0; }
    std::uint32_t tree_levels() const { return is_tree() ? levels_ : 1; }

    /// The requesters whose requests can reach `node`, in node order.
    std::vector<NodeId> requesters_through(NodeId node) const;
    /// By node: the sum of the rates, by node, of all whose route to the origin leads through it.
    /// It is 0 at the origin.
    std::vector<double> flows_toward(OriginId origin, std::vector<double> rates) const;
    /// All nodes, each before the next on its route to the first origin.
    std::vector<NodeId> from_the_edges() const;
    /// The caches that a request from `node` can meet on its way there.
    std::vector<NodeId> path(NodeId node) const;

private:
    struct SharedRoutes;

    void list_neighbours();
    /// Finds `shared_`, and takes the lengths of the routes from it.
    void survey_routes();

    Topology topology_;  // A tree has its links there, and given names.
    std::unordered_map<std::string, NodeId> by_name_;  // Without a tree's usual names.
    std::vector<NodeId> first_of_levels_;              // Of a tree; then its size.
    std::vector<Neighbour> neighbours_;
    std::vector<std::uint32_t> first_neighbours_;  // By node; then their number.
    std::vector<NodeId> requesters_;
    std::vector<std::uint8_t> has_cache_;
    std::vector<NodeId> origins_{no_node};
    std::vector<Route> routes_;  // To the first origin; where they are few, then to the others.
    std::shared_ptr<SharedRoutes> shared_;
    Routing routing_ = Routing::fewest_hops;
    std::uint32_t levels_ = 1;
    std::uint32_t longest_route_ = 0;
    std::uint32_t farthest_origin_ = 0;
    Time access_delay_{};
};

/// Which origin has an object: one drawn uniformly, by a hash of its id.
class OriginChoice {
public:
    OriginChoice() = default;
    OriginChoice(const Network& network, std::uint64_t key)
        : count_(network.origins().size()), key_(key) {}

    OriginId operator()(ObjectId object) const {
        return count_ == 1
                   ? 0
                   : static_cast<OriginId>(scale_to(scramble(number_of(object) ^ key_), count_));
    }

private:
    std::uint64_t count_ = 1;
    std::uint64_t key_ = 0;
};

}  // namespace cachenet
