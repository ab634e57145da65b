#include "network/clusters.hpp"

#include <algorithm>

namespace cachenet {
namespace {

/// For each landmark, every node's delay to it. Each is the node farthest from those before.
std::vector<std::vector<Time>> delays_to_landmarks(const Network& network, std::size_t count) {
    const auto delays_to = [&](NodeId node) {
        std::vector<Time> delays;
        // A nanosecond for each hop tells nodes apart where links have no delay.
        for (const Route& route : network.routes_to(node))
            delays.push_back(route.delay + Time{route.hops});
        return delays;
    };
    std::vector<std::vector<Time>> all;
    for (std::vector<Time> nearest = delays_to(0); all.size() < count;) {
        all.push_back(
            delays_to(std::max_element(nearest.begin(), nearest.end()) - nearest.begin()));
        for (NodeId node = 0; node < network.size(); ++node) {
            nearest[node] = std::min(all.size() == 1 ? never : nearest[node], all.back()[node]);
        }
    }
    return all;
}

/// Halves the nodes by the landmark that spreads them most, until each part is one group.
void sort_into_groups(std::span<NodeId> nodes, std::size_t size,
                      const std::vector<std::vector<Time>>& landmarks) {
    if (nodes.size() <= size) return std::sort(nodes.begin(), nodes.end());
    const auto by = [](const std::vector<Time>& delays) {
        return [&delays](NodeId a, NodeId b) {
            return std::pair(delays[a], a) < std::pair(delays[b], b);
        };
    };
    const auto spread = [&](const std::vector<Time>& delays) {
        const auto [nearest, farthest] =
            std::minmax_element(nodes.begin(), nodes.end(), by(delays));
        return delays[*farthest] - delays[*nearest];
    };
    const auto widest =
        std::max_element(landmarks.begin(), landmarks.end(),
                         [&](const auto& a, const auto& b) { return spread(a) < spread(b); });
    std::sort(nodes.begin(), nodes.end(), by(*widest));
    const std::size_t half = (nodes.size() + size - 1) / size / 2 * size;
    sort_into_groups(nodes.first(half), size, landmarks);
    sort_into_groups(nodes.subspan(half), size, landmarks);
}

}  // namespace

std::vector<std::vector<NodeId>> cluster_requesters(const Network& network, std::size_t size,
                                                    std::size_t landmarks) {
    std::vector<NodeId> nodes = network.requesters();
    if (!network.is_tree()) sort_into_groups(nodes, size, delays_to_landmarks(network, landmarks));
    std::vector<std::vector<NodeId>> groups;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (i % size == 0) groups.emplace_back();
        groups.back().push_back(nodes[i]);
    }
    return groups;
}

}  // namespace cachenet
