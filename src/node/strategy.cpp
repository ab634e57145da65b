#include "node/strategy.hpp"

#include <numeric>

#include <fmt/format.h>

#include "cache/shards.hpp"
#include "core/text.hpp"
#include "spec/node_cache.hpp"

namespace cachenet {
namespace {

Bytes largest_object_in(const NodeCache& cache, std::optional<Bytes> one_size) {
    // Tiers of objects of one size count objects, and none if that size is too large.
    if (!cache.tiers.empty() && cache.capacity.amount == 0 && one_size) return *one_size - 1;
    if (!cache.capacity.in_bytes()) return cache.capacity.amount > 0 ? largest_object : 0;
    Capacity most{cache.tiers.empty() ? cache.capacity.amount : 0};
    for (const Tier& tier : cache.tiers) most.amount = std::max(most.amount, tier.capacity);
    return part_for_shard(most, 0, cache.shards).amount;
}

}  // namespace

std::vector<std::vector<NodeId>> all_nodes_as_one_group(const RunSpec& spec) {
    constexpr NodeId most = 5000;
    if (spec.network.size() > most) {
        throw Refusal("strategy.name", fmt::format("{} takes up to {} nodes",
                                                   quote(spec.strategy.name), grouped(most)));
    }
    std::vector<NodeId> nodes(spec.network.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    return {nodes};
}

void Strategy::check_policy(NodeId node) const {
    const Capacity capacity = spec_.caches[node].capacity;
    if (use_of(node).policy) policy_of(spec_, node, {capacity, capacity});
}

std::vector<Bytes> Strategy::largest_objects() const {
    const Network& network = spec_.network;
    std::vector<Bytes> largest(network.size());
    for (NodeId node = 0; node < network.size(); ++node)
        largest[node] = use_of(node).capacity
                            ? largest_object_in(spec_.caches[node], spec_.workload.one_size)
                            : 0;
    const Needs needed = needs();
    if (needed.reach == Reach::own_cache && needed.peers == nullptr) return largest;
    if (needed.peers != nullptr || !network.has_one_origin()) {
        largest.assign(largest.size(), *std::max_element(largest.begin(), largest.end()));
        return largest;
    }
    const std::vector<NodeId> nodes = network.from_the_edges();
    for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
        const NodeId next = network.route(*node).next;
        if (next != no_node && (needed.reach == Reach::all_caches || !network.has_cache(*node)))
            largest[*node] = std::max(largest[*node], largest[next]);
    }
    return largest;
}

}  // namespace cachenet
