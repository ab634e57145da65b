#include "network/network.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

#include <fmt/format.h>

namespace cachenet {
namespace {

/// What a route is judged by. Hops break ties in delay, so that links of no length make no loop.
std::pair<Time, std::uint32_t> length_of(const Route& route, Routing routing) {
    return {routing == Routing::least_delay ? route.delay : Time{0}, route.hops};
}

}  // namespace

Network Network::tree(const std::vector<std::uint64_t>& levels, const std::vector<Link>& above,
                      Time access_delay) {
    Network tree;
    tree.levels_ = static_cast<std::uint32_t>(levels.size());
    tree.access_delay_ = access_delay;
    tree.requesters_.resize(levels.front());
    std::iota(tree.requesters_.begin(), tree.requesters_.end(), 0);

    Time to_origin{0};
    for (const Link& link : above) to_origin += link.delay;
    for (std::uint32_t level = 0; level < tree.levels_; ++level) {
        const std::uint32_t hops = tree.levels_ - level;
        const std::uint64_t next_level = tree.size() + levels[level];
        for (std::uint64_t i = 0; i < levels[level]; ++i) {
            const NodeId node = tree.size();
            const auto parent = static_cast<NodeId>(
                hops == 1 ? no_node : next_level + i / (levels[level] / levels[level + 1]));
            tree.topology_.names.push_back(fmt::format("L{}.{}", level + 1, i + 1));
            tree.topology_.links.push_back(
                {node, parent, above[level].delay, above[level].bandwidth});
            tree.routes_.push_back({parent, 2 * node, hops, hops, to_origin});
        }
        to_origin -= above[level].delay;
    }
    tree.has_cache_.assign(tree.size(), 1);
    tree.index_nodes();
    return tree;
}

Network Network::graph(Topology topology, Roles roles, Routing routing, Time access_delay) {
    Network graph;
    graph.topology_ = std::move(topology);
    graph.requesters_ = std::move(roles.requesters);
    graph.origins_ = std::move(roles.origins);
    graph.routing_ = routing;
    graph.access_delay_ = access_delay;
    graph.has_cache_.resize(graph.size());
    for (const NodeId node : roles.caches) graph.has_cache_[node] = 1;
    if (graph.has_one_origin()) graph.has_cache_[graph.origins_.front()] = 0;
    graph.index_nodes();

    graph.routes_.reserve(graph.origins_.size() * graph.size());
    for (const NodeId origin : graph.origins_) {
        std::vector<NodeId> nearest_first;
        std::vector<Route> routes = graph.routes_to(origin, routing, nearest_first);
        for (const NodeId node : std::span(nearest_first).subspan(1)) {
            Route& route = routes[node];
            route.caches = routes[route.next].caches + graph.has_cache_[node];
            if (route.next == origin) route.next = no_node;
        }
        for (const NodeId node : graph.requesters_)
            graph.levels_ = std::max(graph.levels_, routes[node].caches);
        graph.routes_.insert(graph.routes_.end(), routes.begin(), routes.end());
    }
    return graph;
}

void Network::index_nodes() {
    for (NodeId node = 0; node < size(); ++node) by_name_.emplace(names()[node], node);
    neighbours_.resize(size());
    for (ArcId arc = 0; arc < 2 * links().size(); arc += 2) {
        const Link& link = link_of(arc);
        neighbours_[link.a].push_back({link.b, arc});
        if (link.b != no_node) neighbours_[link.b].push_back({link.a, reverse_of(arc)});
    }
    for (std::vector<Neighbour>& list : neighbours_) {
        std::sort(list.begin(), list.end(),
                  [](Neighbour a, Neighbour b) { return a.node < b.node; });
    }
}

// Dijkstra's algorithm. Of equal routes, the one whose next hop comes first in node order is kept.
std::vector<Route> Network::routes_to(NodeId target, Routing routing,
                                      std::vector<NodeId>& nearest_first) const {
    using Reached = std::pair<std::pair<Time, std::uint32_t>, NodeId>;
    std::vector<Route> routes(size());
    std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier;
    for (frontier.push({{}, target}); !frontier.empty();) {
        const auto [length, node] = frontier.top();
        frontier.pop();
        const Route known = routes[node];
        if (length != length_of(known, routing)) continue;
        nearest_first.push_back(node);
        for (const auto [other, arc] : neighbours(node)) {
            if (other == target || other == no_node) continue;
            const Route via{node, reverse_of(arc), known.hops + 1, 0,
                            std::min(known.delay + link_of(arc).delay, latest_time / 4)};
            Route& best = routes[other];
            const bool is_shorter =
                best.next == no_node || length_of(via, routing) < length_of(best, routing);
            if (is_shorter) frontier.push({length_of(via, routing), other});
            if (is_shorter ||
                (length_of(via, routing) == length_of(best, routing) && node < best.next))
                best = via;
        }
    }
    return routes;
}

bool Network::is_on_the_way(NodeId node, Neighbour next, OriginId origin) const {
    Route via = next.node == no_node ? Route{} : route(next.node, origin);
    ++via.hops;
    via.delay += link_of(next.arc).delay;
    return length_of(via, routing_) == length_of(route(node, origin), routing_);
}

std::vector<Route> Network::routes_to(NodeId target) const {
    std::vector<NodeId> unused;
    return routes_to(target, routing_, unused);
}

std::optional<NodeId> Network::find(const std::string& name) const {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? std::nullopt : std::optional(found->second);
}

bool Network::has_users(NodeId node) const {
    return std::binary_search(requesters_.begin(), requesters_.end(), node);
}

std::size_t Network::row_of(NodeId requester) const {
    return std::lower_bound(requesters_.begin(), requesters_.end(), requester) -
           requesters_.begin();
}

std::vector<NodeId> Network::requesters_through(NodeId node) const {
    std::vector<NodeId> found;
    for (OriginId origin = 0; origin < origins_.size(); ++origin) {
        for (std::vector<NodeId> pending{node}; !pending.empty();) {
            const NodeId at = pending.back();
            pending.pop_back();
            if (has_users(at)) found.push_back(at);
            for (const auto [other, arc] : neighbours(at)) {
                if (other != no_node && route(other, origin).next == at) pending.push_back(other);
            }
        }
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
}

std::vector<NodeId> Network::from_the_edges() const {
    std::vector<NodeId> nodes(size());
    std::iota(nodes.begin(), nodes.end(), 0);
    std::stable_sort(nodes.begin(), nodes.end(),
                     [&](NodeId a, NodeId b) { return route(a).hops > route(b).hops; });
    return nodes;
}

std::vector<NodeId> Network::path(NodeId node) const {
    std::vector<NodeId> nodes;
    for (; node != no_node; node = route(node).next) {
        if (has_cache(node)) nodes.push_back(node);
    }
    return nodes;
}

}  // namespace cachenet
