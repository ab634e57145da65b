#include <algorithm>
#include <cmath>
#include <map>

#include <metis.h>

#include "engine/plan.hpp"

namespace cachenet {
namespace {

/// The islands, each right after the subtree that feeds it. An island's parent is where its first
/// lane without delay leads, so any stretch of this order is a few whole subtrees.
std::vector<std::uint32_t> children_first(std::size_t count, const std::vector<Lane>& lanes) {
    std::vector<std::vector<std::uint32_t>> children(count);
    std::vector<bool> has_parent(count);
    for (const Lane& lane : lanes) {
        if (lane.delay != Time{0} || has_parent[lane.from]) continue;
        has_parent[lane.from] = true;
        children[lane.to].push_back(lane.from);
    }
    std::vector<std::uint32_t> pending;
    for (std::uint32_t island = 0; island < count; ++island) {
        if (!has_parent[island]) pending.push_back(island);
    }
    std::vector<std::uint32_t> order;
    while (!pending.empty()) {
        order.push_back(pending.back());
        pending.pop_back();
        pending.insert(pending.end(), children[order.back()].begin(), children[order.back()].end());
    }
    std::reverse(order.begin(), order.end());
    return order;
}

/// Places the islands that are to be spread, and returns the load that this puts on each rank.
std::vector<double> deal_spread(std::vector<Island>& islands, int ranks) {
    const auto is_spread = [](const Island& island) { return island.is_spread; };
    const std::int64_t count = std::count_if(islands.begin(), islands.end(), is_spread);
    std::vector<double> loads(ranks);
    std::int64_t dealt = 0;
    for (Island& island : islands) {
        if (!island.is_spread) continue;
        island.rank = static_cast<int>(dealt++ * ranks / count);
        loads[island.rank] += island.load;
    }
    return loads;
}

/// Fills one rank after the other from its load up to `limit`. False if the ranks do not suffice.
bool fill_ranks(std::vector<Island>& islands, const std::vector<std::uint32_t>& order,
                std::vector<double> loads, double limit) {
    std::size_t rank = 0;
    for (const std::uint32_t number : order) {
        Island& island = islands[number];
        if (island.is_spread) continue;
        while (loads[rank] > 0 && loads[rank] + island.load > limit) {
            if (++rank == loads.size()) return false;
        }
        island.rank = static_cast<int>(rank);
        loads[rank] += island.load;
    }
    return true;
}

double heaviest_rank(const std::vector<Island>& islands, int ranks) {
    std::vector<double> loads(ranks);
    for (const Island& island : islands) loads[island.rank] += island.load;
    return *std::max_element(loads.begin(), loads.end());
}

/// A lane weighs as much as the lighter of its ends, which bounds its traffic.
bool assign_by_metis(std::vector<Island>& islands, const std::vector<Lane>& lanes, double total,
                     idx_t ranks) {
    std::vector<idx_t> weights;
    weights.reserve(islands.size());
    for (const Island& island : islands)
        weights.push_back(1 + static_cast<idx_t>(1e7 * island.load / total));
    std::vector<std::map<idx_t, idx_t>> adjacent(islands.size());
    for (const Lane& lane : lanes) {
        const auto from = static_cast<idx_t>(lane.from);
        const auto to = static_cast<idx_t>(lane.to);
        adjacent[from][to] = adjacent[to][from] = 1 + std::min(weights[from], weights[to]) / 256;
    }
    std::vector<idx_t> starts{0};
    std::vector<idx_t> others;
    std::vector<idx_t> traffic;
    for (const auto& list : adjacent) {
        for (const auto& [other, weight] : list) {
            others.push_back(other);
            traffic.push_back(weight);
        }
        starts.push_back(static_cast<idx_t>(others.size()));
    }
    idx_t options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = 1;  // Every rank must come to the same answer.
    options[METIS_OPTION_UFACTOR] = 10;
    auto count = static_cast<idx_t>(islands.size());
    idx_t constraints = 1;
    idx_t cut = 0;
    std::vector<idx_t> parts(islands.size());
    const int status = METIS_PartGraphRecursive(&count, &constraints, starts.data(), others.data(),
                                                weights.data(), nullptr, traffic.data(), &ranks,
                                                nullptr, nullptr, options, &cut, parts.data());
    for (std::size_t i = 0; i < islands.size(); ++i) islands[i].rank = parts[i];
    return status == METIS_OK;
}

}  // namespace

void partition_graph(std::vector<Island>& islands, const std::vector<Lane>& lanes, int ranks) {
    partition_tree(islands, lanes, ranks);
    double total = 0;
    double heaviest = 0;
    for (const Island& island : islands) {
        total += island.load;
        heaviest = std::max(heaviest, island.load);
    }
    // METIS complains on standard output when it runs out of vertices to bisect.
    if (ranks == 1 || lanes.empty() || 2 * heaviest * ranks >= total) return;
    std::vector<Island> cut = islands;
    if (assign_by_metis(cut, lanes, total, ranks) &&
        heaviest_rank(cut, ranks) <= 1.1 * heaviest_rank(islands, ranks)) {
        islands = std::move(cut);
    }
}

void partition_tree(std::vector<Island>& islands, const std::vector<Lane>& lanes, int ranks) {
    if (ranks == 1) return;
    const std::vector<std::uint32_t> order = children_first(islands.size(), lanes);
    const std::vector<double> loads = deal_spread(islands, ranks);
    double too_low = 0;
    double enough = 0;
    for (const Island& island : islands) enough += 2 * island.load;
    for (int halving = 0; halving < 40; ++halving) {
        const double limit = (too_low + enough) / 2;
        (fill_ranks(islands, order, loads, limit) ? enough : too_low) = limit;
    }
    fill_ranks(islands, order, loads, enough);
}

}  // namespace cachenet
