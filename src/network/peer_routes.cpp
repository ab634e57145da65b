#include "network/peer_routes.hpp"

#include <algorithm>

namespace cachenet {

PeerRoutes::PeerRoutes(const Network& network, std::vector<std::vector<NodeId>> groups,
                       Time delay_in_tree)
    : network_(network),
      groups_(std::move(groups)),
      seats_(network.size()),
      delay_in_tree_(delay_in_tree),
      tables_(groups_.size()) {
    for (std::uint32_t group = 0; group < groups_.size(); ++group) {
        std::sort(groups_[group].begin(), groups_[group].end());
        std::uint32_t position = 0;
        for (const NodeId node : groups_[group]) seats_[node] = {group, position++};
    }
}

Neighbour PeerRoutes::next(NodeId node, NodeId target) const {
    return table(seats_[target].group).next.at(std::uint64_t{target} << 32 | node);
}

const PeerRoutes::Table& PeerRoutes::table(std::uint32_t group) const {
    Table& table = tables_[group];
    std::call_once(table.is_made, [&] { find_routes(groups_[group], table); });
    return table;
}

void PeerRoutes::find_routes(const std::vector<NodeId>& nodes, Table& table) const {
    const std::size_t size = nodes.size();
    table.ways.assign(size * size, {delay_in_tree_, 1});
    for (std::size_t to = 0; to < size; ++to) {
        table.ways[to * size + to] = {};
        if (network_.is_tree()) continue;
        const std::vector<Route> routes = network_.routes_to(nodes[to]);
        for (std::size_t from = 0; from < size; ++from) {
            table.ways[from * size + to] = {routes[nodes[from]].delay, routes[nodes[from]].hops};
            for (NodeId at = nodes[from]; at != nodes[to]; at = routes[at].next)
                table.next[std::uint64_t{nodes[to]} << 32 | at] = {routes[at].next, routes[at].arc};
        }
    }
}

}  // namespace cachenet
