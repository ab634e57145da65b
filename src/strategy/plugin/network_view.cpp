#include "strategy/plugin/network_view.hpp"

#include <fmt/format.h>

namespace cachenet {

std::vector<NodeId> NetworkView::neighbours(NodeId node) const {
    std::vector<NodeId> nodes;
    for (const Neighbour neighbour : spec_.network.neighbours(checked(node))) {
        if (neighbour.node != no_node) nodes.push_back(neighbour.node);
    }
    return nodes;
}

double NetworkView::delay(NodeId node, NodeId neighbour) const {
    const std::uint32_t port = port_to(node, neighbour);
    return in_seconds(spec_.network.link_of(spec_.network.neighbours(node)[port].arc).delay);
}

std::uint32_t NetworkView::port_to(NodeId node, NodeId neighbour) const {
    const std::span<const Neighbour> all = spec_.network.neighbours(checked(node));
    const auto found = std::ranges::find(all, checked(neighbour), &Neighbour::node);
    if (found == all.end())
        throw std::invalid_argument(fmt::format("node {} is no neighbour of {}", neighbour, node));
    return found - all.begin();
}

NodeId NetworkView::checked(NodeId node) const {
    if (node < size()) return node;
    throw std::invalid_argument(
        node == no_node ? "expected a node, found the origin"
                        : fmt::format("expected a node from 0 to {}, found {}", size() - 1, node));
}

}  // namespace cachenet
