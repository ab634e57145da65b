#include "network/generators.hpp"

#include <algorithm>

#include "core/portable_math.hpp"

namespace cachenet::generators {
namespace {

Graph without_links(NodeId nodes) {
    Graph graph("topology.generate");
    for (NodeId node = 0; node < nodes; ++node) graph.add_node(std::to_string(node + 1), 0);
    return graph;
}

void join(Graph& graph, NodeId a, NodeId b) {
    constexpr std::size_t most = 8'000'000;
    if (graph.edges().size() == most) graph.fail(0, "makes more than 8,000,000 links");
    graph.add_edge(std::to_string(a + 1), std::to_string(b + 1), 0, {});
}

}  // namespace

Graph ring(NodeId nodes) {
    Graph graph = without_links(nodes);
    for (NodeId node = 1; node < nodes; ++node) join(graph, node - 1, node);
    if (nodes > 2) join(graph, 0, nodes - 1);
    return graph;
}

Graph grid(NodeId nodes, NodeId columns) {
    Graph graph = without_links(nodes);
    for (NodeId node = 1; node < nodes; ++node) {
        if (node >= columns) join(graph, node - columns, node);
        if (node % columns > 0) join(graph, node - 1, node);
    }
    return graph;
}

Graph barabasi_albert(NodeId nodes, NodeId links, RandomStream random) {
    Graph graph = without_links(nodes);
    std::vector<NodeId> ends;  // Of all links, so each node is there as often as its degree.
    for (NodeId node = 1; node < nodes; ++node) {
        std::vector<NodeId> chosen;
        if (node <= links) chosen.push_back(0);
        while (node > links && chosen.size() < links) {
            const NodeId other = ends[random.below(ends.size())];
            if (std::ranges::count(chosen, other) == 0) chosen.push_back(other);
        }
        for (const NodeId other : chosen) {
            join(graph, other, node);
            ends.insert(ends.end(), {other, node});
        }
    }
    return graph;
}

Graph waxman(NodeId nodes, double alpha, double beta, RandomStream random) {
    Graph graph = without_links(nodes);
    std::vector<std::pair<double, double>> places;
    for (NodeId node = 0; node < nodes; ++node) {
        const auto [x, y] = random.next();
        places.emplace_back(unit_interval(x), unit_interval(y));
    }
    // Only a share beta of the pairs is looked at, with geometric gaps between them.
    const double log_of_miss = beta < 1 ? portable::log(1 - beta) : -HUGE_VAL;
    for (NodeId node = 1; node < nodes; ++node) {
        for (double other = -1;;) {
            const auto [gap, chance] = random.next();
            other += 1 + std::floor(portable::log(1 - unit_interval(gap)) / log_of_miss);
            if (other >= node) break;
            const double dx = places[node].first - places[static_cast<NodeId>(other)].first;
            const double dy = places[node].second - places[static_cast<NodeId>(other)].second;
            if (unit_interval(chance) < portable::exp(-std::sqrt((dx * dx + dy * dy) / 2) / alpha))
                join(graph, static_cast<NodeId>(other), node);
        }
    }
    return graph;
}

}  // namespace cachenet::generators
