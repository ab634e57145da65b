#include "network/network.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "core/text.hpp"
#include "network/routes.hpp"

namespace cachenet {

Network Network::tree(const std::vector<std::uint64_t>& levels, const std::vector<Link>& above,
                      Time access_delay) {
    Network tree;
    tree.levels_ = static_cast<std::uint32_t>(levels.size());
    tree.access_delay_ = access_delay;
    tree.requesters_.resize(levels.front());
    std::iota(tree.requesters_.begin(), tree.requesters_.end(), 0);

    const std::size_t nodes = std::reduce(levels.begin(), levels.end());
    tree.topology_.links.reserve(nodes);
    tree.routes_.reserve(nodes);
    Time to_origin{0};
    for (const Link& link : above) to_origin += link.delay;
    for (std::uint32_t level = 0; level < tree.levels_; ++level) {
        const std::uint32_t hops = tree.levels_ - level;
        tree.first_of_levels_.push_back(tree.size());
        const std::uint64_t next_level = tree.size() + levels[level];
        for (std::uint64_t i = 0; i < levels[level]; ++i) {
            const NodeId node = tree.size();
            const auto parent = static_cast<NodeId>(
                hops == 1 ? no_node : next_level + i / (levels[level] / levels[level + 1]));
            tree.has_cache_.push_back(1);
            tree.topology_.links.push_back(
                {node, parent, above[level].delay, above[level].bandwidth});
            tree.routes_.push_back({parent, 2 * node, hops, hops, to_origin});
        }
        to_origin -= above[level].delay;
    }
    tree.first_of_levels_.push_back(tree.size());
    tree.list_neighbours();
    tree.survey_routes();
    return tree;
}

Network Network::graph(Topology topology, Roles roles, Routing routing, Time access_delay) {
    Network graph;
    graph.topology_ = std::move(topology);
    graph.requesters_ = std::move(roles.requesters);
    graph.origins_ = std::move(roles.origins);
    graph.routing_ = routing;
    graph.access_delay_ = access_delay;
    graph.has_cache_.resize(graph.topology_.names.size());
    for (const NodeId node : roles.caches) graph.has_cache_[node] = 1;
    if (graph.has_one_origin()) graph.has_cache_[graph.origins_.front()] = 0;
    for (NodeId node = 0; node < graph.size(); ++node)
        graph.by_name_.emplace(graph.name_of(node), node);
    graph.list_neighbours();
    graph.survey_routes();
    return graph;
}

Network Network::toward(OriginId origin) const {
    Roles roles{requesters_, {}, {origins_[origin]}};
    for (NodeId node = 0; node < size(); ++node) {
        if (has_cache(node)) roles.caches.push_back(node);
    }
    return graph({topology_.names, {}, topology_.links}, std::move(roles), routing_, access_delay_);
}

std::vector<double> Network::flows_toward(OriginId origin, std::vector<double> rates) const {
    const std::vector<Route> routes = routes_to_origin(origin);
    std::vector<NodeId> nodes(size());
    std::iota(nodes.begin(), nodes.end(), 0);
    std::ranges::stable_sort(nodes, std::greater<>{},
                             [&](NodeId node) { return routes[node].hops; });
    for (const NodeId node : nodes) {
        if (routes[node].hops == 0) rates[node] = 0;
        if (routes[node].next != no_node) rates[routes[node].next] += rates[node];
    }
    return rates;
}

void Network::list_neighbours() {
    first_neighbours_.assign(size() + 1, 0);
    for (const Link& link : links()) {
        ++first_neighbours_[link.a];
        if (link.b != no_node) ++first_neighbours_[link.b];
    }
    // Each list is filled from its end.
    std::partial_sum(first_neighbours_.begin(), first_neighbours_.end(), first_neighbours_.begin());
    neighbours_.resize(first_neighbours_.back());
    for (ArcId arc = 0; arc < 2 * links().size(); arc += 2) {
        const Link& link = link_of(arc);
        neighbours_[--first_neighbours_[link.a]] = {link.b, arc};
        if (link.b != no_node) neighbours_[--first_neighbours_[link.b]] = {link.a, reverse_of(arc)};
    }
    for (NodeId node = 0; node < size(); ++node) {
        std::sort(neighbours_.begin() + first_neighbours_[node],
                  neighbours_.begin() + first_neighbours_[node + 1],
                  [](Neighbour a, Neighbour b) { return a.node < b.node; });
    }
}

void Network::name_nodes(std::vector<std::string> names) {
    topology_.names = std::move(names);
    for (NodeId node = 0; node < topology_.names.size(); ++node)
        by_name_.emplace(name_of(node), node);
}

std::string Network::name_of(NodeId node) const {
    if (node < topology_.names.size()) return topology_.names[node];
    return fmt::format("L{}.{}", level_of(node) + 1, node - first_of_levels_[level_of(node)] + 1);
}

std::vector<std::string> Network::names() const {
    std::vector<std::string> all(size());
    for (NodeId node = 0; node < size(); ++node) all[node] = name_of(node);
    return all;
}

std::optional<NodeId> Network::find(const std::string& name) const {
    if (is_tree() && !by_name_.contains(name)) {
        const std::size_t dot = name.find('.');
        if (dot == std::string::npos) return std::nullopt;
        const std::uint64_t level = parse_unsigned(name.substr(1, dot - 1)).value_or(0) - 1;
        if (level >= levels_) return std::nullopt;
        const std::uint64_t node =
            first_of_levels_[level] + parse_unsigned(name.substr(dot + 1)).value_or(0) - 1;
        const bool is_it =
            node >= first_of_levels_[level] && node < first_of_levels_[level + 1] &&
            name == fmt::format("L{}.{}", level + 1, node - first_of_levels_[level] + 1);
        return is_it ? std::optional<NodeId>(node) : std::nullopt;
    }
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? std::nullopt : std::optional(found->second);
}

bool Network::has_users(NodeId node) const {
    if (is_tree()) return node < requesters_.size();
    return std::binary_search(requesters_.begin(), requesters_.end(), node);
}

std::size_t Network::row_of(NodeId requester) const {
    return std::lower_bound(requesters_.begin(), requesters_.end(), requester) -
           requesters_.begin();
}

std::vector<NodeId> Network::requesters_through(NodeId node) const {
    const Routes routes(*this);
    std::vector<NodeId> found;
    for (OriginId origin = 0; origin < origins_.size(); ++origin) {
        for (std::vector<NodeId> pending{node}; !pending.empty();) {
            const NodeId at = pending.back();
            pending.pop_back();
            if (has_users(at)) found.push_back(at);
            for (const auto [other, arc] : neighbours(at)) {
                if (other != no_node && routes.next_hop(other, origin).next == at)
                    pending.push_back(other);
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
    if (is_tree()) return nodes;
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
