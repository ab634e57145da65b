#include "network/peer_routes.hpp"

#include <algorithm>

namespace cachenet {

PeerRoutes::PeerRoutes(const Network& network, std::vector<std::vector<NodeId>> groups,
                       std::optional<Time> delay_in_tree)
    : network_(network),
      groups_(std::move(groups)),
      memberships_(network.size()),
      have_own_links_(network.is_tree() && delay_in_tree),
      delay_in_tree_(delay_in_tree.value_or(Time{0})),
      tables_(groups_.size()) {
    for (std::uint32_t group = 0; group < groups_.size(); ++group) {
        std::sort(groups_[group].begin(), groups_[group].end());
        std::uint32_t position = 0;
        for (const NodeId node : groups_[group]) memberships_[node] = {group, position++};
    }
}

Neighbour PeerRoutes::next(NodeId node, NodeId target) const {
    if (network_.is_tree()) return next_in_tree(node, target);
    const Table& routes = table(memberships_[target].group);
    return routes.all_next.empty()
               ? routes.next.at(std::uint64_t{target} << 32 | node)
               : routes
                     .all_next[std::size_t{memberships_[target].position} * network_.size() + node];
}

Neighbour PeerRoutes::next_in_tree(NodeId node, NodeId target) const {
    for (NodeId below = target; below != no_node; below = network_.route(below).next) {
        if (network_.route(below).next == node)
            return {below, reverse_of(network_.route(below).arc)};
    }
    return {network_.route(node).next, network_.route(node).arc};
}

const PeerRoutes::Table& PeerRoutes::make_table(std::uint32_t group) const {
    Table& table = tables_[group];
    std::call_once(table.once, [&] { find_routes(groups_[group], table); });
    table.is_made = true;
    return table;
}

void PeerRoutes::find_routes(const std::vector<NodeId>& nodes, Table& table) const {
    const std::size_t size = nodes.size();
    table.ways.assign(size * size, have_own_links_ ? Way{delay_in_tree_, 1} : Way{});
    for (std::size_t to = 0; to < size; ++to) {
        table.ways[to * size + to] = {};
        if (have_own_links_) continue;
        for (std::size_t from = 0; from < size && network_.is_tree(); ++from) {
            Way& way = table.ways[from * size + to];
            for (Neighbour at{nodes[from], 0}; at.node != nodes[to]; ++way.hops) {
                at = next_in_tree(at.node, nodes[to]);
                way.delay += network_.link_of(at.arc).delay;
            }
        }
        if (network_.is_tree()) continue;
        const std::vector<Route> routes = network_.routes_to(nodes[to]);
        const bool is_large = 8 * size >= network_.size();
        for (std::size_t node = 0; is_large && node < routes.size(); ++node)
            table.all_next.push_back({routes[node].next, routes[node].arc});
        for (std::size_t from = 0; from < size; ++from) {
            table.ways[from * size + to] = {routes[nodes[from]].delay, routes[nodes[from]].hops};
            for (NodeId at = nodes[from]; !is_large && at != nodes[to]; at = routes[at].next)
                table.next[std::uint64_t{nodes[to]} << 32 | at] = {routes[at].next, routes[at].arc};
        }
    }
}

}  // namespace cachenet
