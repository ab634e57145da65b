#include "strategy/placement/greedy_placement.hpp"

#include "cache/shards.hpp"
#include "network/routes.hpp"
#include "spec/costs.hpp"
#include "strategy/placement/demand_table.hpp"

namespace cachenet {
namespace {

/// Whether all paths of a tree are alike, so that one of them can stand for all.
bool are_paths_alike(const RunSpec& spec) {
    const Network& network = spec.network;
    const auto& demands = spec.workload.demands;
    if (!network.is_tree() || spec.workload.trace) return false;
    for (NodeId node = 1; node < network.size(); ++node) {
        if (network.level_of(node) != network.level_of(node - 1)) continue;
        const bool asks_alike = demands[node].mix == demands[node - 1].mix &&
                                !demands[node].has_own_ranking() &&
                                !demands[node - 1].has_own_ranking();
        if (!asks_alike || spec.caches[node] != spec.caches[node - 1]) return false;
    }
    return demands[0].rate > 0;
}

/// Returns how far down a requester's ranking an object may still be worth a place.
double depth_of_candidates(const RunSpec& spec, std::span<const NodeId> nodes) {
    double objects = 0;
    for (const NodeId node : nodes)
        objects += objects_in(spec.workload, spec.caches[node].capacity);
    // A small object is worth its room even if it is seldom requested.
    return (objects + 1) * (spec.workload.one_size ? 2 : 32);
}

class GreedyPlacer {
public:
    /// `nodes` are the caches to fill, in order.
    GreedyPlacer(const RunSpec& spec, std::vector<NodeId> nodes, std::vector<NodeId> requesters)
        : spec_(spec),
          routes_(spec.network),
          origin_of_(spec.origin_choice()),
          nodes_(std::move(nodes)),
          demand_(spec, std::move(requesters), depth_of_candidates(spec, nodes_)),
          holds_(spec.network.size()),
          children_(spec.network.origins().size()) {
        for (const NodeId node : nodes_) holds_[node].resize(demand_.objects().size());
        for (OriginId origin = 0; origin < children_.size(); ++origin) {
            children_[origin].resize(spec.network.size());
            for (const NodeId node : nodes_) {
                const NodeId next = routes_.next_hop(node, origin).next;
                if (next != no_node) children_[origin][next].push_back(node);
            }
        }
    }

    FixedPlacement run() {
        constexpr int most_rounds = 4;
        FixedPlacement placement(spec_.network.size());
        bool has_changed = true;
        for (int round = 0; round < most_rounds && std::exchange(has_changed, false); ++round) {
            for (const NodeId node : nodes_) {
                std::vector<Entry> chosen = fill(node);
                has_changed |= !placement[node] || chosen != *placement[node];
                placement[node] = std::make_shared<std::vector<Entry>>(std::move(chosen));
            }
        }
        return placement;
    }

private:
    /// Returns the rate of the requests for an object that reach a node.
    double arriving(std::size_t object, OriginId origin, NodeId node) const {
        double rate = demand_.rate(object, node);
        for (const NodeId child : children_[origin][node]) {
            if (!holds_[child][object]) rate += arriving(object, origin, child);
        }
        return rate;
    }

    /// Returns the time from a node to the next one that has the object, or to its origin. Each
    /// link counts a nanosecond more, so that a hop is worth saving even if it has no delay.
    double way_to_next_copy(std::size_t object, OriginId origin, NodeId node) const {
        Time delay{0};
        do {
            const Routes::NextHop hop = routes_.next_hop(node, origin);
            if (hop.hops == 0) break;
            delay += spec_.network.link_of(hop.arc).delay + Time{1};
            node = hop.next;
        } while (node != no_node && !holds_[node][object]);
        return in_seconds(delay);
    }

    /// Chooses anew what a node holds, and returns that, the most valuable first.
    std::vector<Entry> fill(NodeId node) {
        const NodeCache& cache = spec_.caches[node];
        const std::span<const Entry> objects = demand_.objects();
        std::vector<std::pair<double, std::size_t>> ranked;
        for (std::size_t i = 0; i < objects.size() && cache.capacity.amount > 0; ++i) {
            const auto [object, size] = objects[i];
            holds_[node][i] = false;
            if (!cache.admitted.has(class_of(object)) || size > cache.admission.largest) continue;
            const OriginId origin = origin_of_(object);
            const double saved = arriving(i, origin, node) * way_to_next_copy(i, origin, node);
            if (saved > 0)
                ranked.emplace_back(-saved / static_cast<double>(cache.capacity.weight(size)), i);
        }
        std::ranges::sort(ranked);

        std::vector<std::uint64_t> rooms;
        rooms.reserve(cache.shards);
        for (std::uint32_t shard = 0; shard < cache.shards; ++shard)
            rooms.push_back(part_for_shard(cache.capacity, shard, cache.shards).amount);
        std::vector<Entry> chosen;
        for (const auto& [loss, i] : ranked) {
            std::uint64_t& room = rooms[shard_of(objects[i].object, cache.shards)];
            if (cache.capacity.weight(objects[i].size) > room) continue;
            room -= cache.capacity.weight(objects[i].size);
            holds_[node][i] = true;
            chosen.push_back(objects[i]);
        }
        return chosen;
    }

    const RunSpec& spec_;
    Routes routes_;
    OriginChoice origin_of_;
    std::vector<NodeId> nodes_;
    DemandTable demand_;
    std::vector<std::vector<bool>> holds_;                    // By node and object.
    std::vector<std::vector<std::vector<NodeId>>> children_;  // By origin and node.
};

}  // namespace

FixedPlacement place_greedily(const RunSpec& spec) {
    const Network& network = spec.network;
    if (!are_paths_alike(spec))
        return GreedyPlacer(spec, network.from_the_edges(), network.requesters()).run();
    std::vector<NodeId> path;
    for (NodeId node = 0; node != no_node; node = network.route(node).next) path.push_back(node);
    FixedPlacement placement = GreedyPlacer(spec, path, {0}).run();
    for (NodeId node = 0; node < network.size(); ++node)
        placement[node] = placement[path[network.level_of(node)]];
    return placement;
}

}  // namespace cachenet
