#include "network/betweenness.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/parallel.hpp"

namespace cachenet {
namespace {

/// Without a node, a tree falls into branches, and the node lies between any two of those.
std::vector<double> betweenness_in_tree(const Network& tree) {
    std::vector<double> below(tree.size());
    std::vector<double> pairs(tree.size());
    for (const NodeId edge : tree.requesters()) below[edge] = 1;
    const auto all = static_cast<double>(tree.size() + tree.requesters().size() + 1);
    for (NodeId node = 0; node < tree.size(); ++node) {
        pairs[node] += below[node] * (all - below[node] - 1);
        const NodeId parent = tree.route(node).next;
        if (parent == no_node) continue;
        pairs[parent] += below[parent] * (below[node] + 1);
        below[parent] += below[node] + 1;
    }
    return pairs;
}

/// Brandes's algorithm (2001), for every `stride`-th source from `first`.
std::vector<double> dependencies_of(const Network& graph, NodeId first, NodeId stride) {
    constexpr std::uint32_t unreached = ~std::uint32_t{0};
    const NodeId size = graph.size();
    std::vector<double> sums(size);
    std::vector<std::uint32_t> hops(size);
    std::vector<double> paths(size);
    std::vector<double> onward(size);
    std::vector<NodeId> order(size + 1);
    // The links of shortest paths, nearest first. Whether one is cannot be foreseen, so each is
    // written down, and then kept or not.
    std::vector<std::pair<NodeId, NodeId>> steps(graph.links().size() + 1);
    for (NodeId source = first; source < size; source += stride) {
        std::ranges::fill(hops, unreached);
        hops[order[0] = source] = 0;
        std::size_t count = 0;
        for (std::size_t at = 0, reached = 1; at < reached; ++at) {
            const NodeId node = order[at];
            const std::uint32_t further = hops[node] + 1;
            for (const Neighbour next : graph.neighbours(node)) {
                const std::uint32_t known = hops[next.node];
                order[reached] = next.node;
                reached += known == unreached ? 1 : 0;
                hops[next.node] = std::min(known, further);
                steps[count] = {node, next.node};
                count += known >= further ? 1 : 0;
            }
        }
        std::ranges::fill(paths, 0);
        paths[source] = 1;
        for (const auto& [from, to] : std::span(steps).first(count)) paths[to] += paths[from];
        for (NodeId node = 0; node < size; ++node) onward[node] = 1 / paths[node];
        while (count-- > 0) onward[steps[count].first] += onward[steps[count].second];
        paths[source] = 0;
        for (NodeId node = 0; node < size; ++node)
            sums[node] += std::max(onward[node] * paths[node] - 1, 0.0);
    }
    return sums;
}

std::vector<double> betweenness_in_graph(const Network& graph) {
    constexpr NodeId parts = 32;  // The same on any threads, so that the sums are too.
    std::vector<std::vector<double>> some(parts);
    for_each_in_parallel(parts, free_threads(), [&](std::size_t part, int /*worker*/) {
        some[part] = dependencies_of(graph, part, parts);
    });
    std::vector<double> all(graph.size());
    for (NodeId node = 0; node < graph.size(); ++node) {
        for (const std::vector<double>& part : some) all[node] += part[node] / 2;
        // Nodes that are alike must tie, whatever the rounding.
        all[node] = static_cast<float>(std::round(all[node] * 1024) / 1024);
    }
    return all;
}

}  // namespace

std::shared_ptr<const std::vector<double>> betweenness_of(const Network& network) {
    if (network.is_tree())
        return std::make_shared<std::vector<double>>(betweenness_in_tree(network));
    std::vector<std::pair<NodeId, NodeId>> links;
    for (const Link& link : network.links()) links.emplace_back(link.a, link.b);
    static std::mutex mutex;
    static std::pair<decltype(links), std::shared_ptr<const std::vector<double>>> latest;
    const std::lock_guard lock(mutex);
    if (!latest.second || latest.first != links)
        latest = {links, std::make_shared<std::vector<double>>(betweenness_in_graph(network))};
    return latest.second;
}

}  // namespace cachenet
