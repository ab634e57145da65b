#include <algorithm>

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

/// Fills one rank after the other up to `limit`, and returns how many that takes.
int fill_ranks(std::vector<Island>& islands, const std::vector<std::uint32_t>& order,
               double limit) {
    int rank = 0;
    double load = 0;
    for (const std::uint32_t number : order) {
        Island& island = islands[number];
        if (load > 0 && load + island.load > limit) {
            ++rank;
            load = 0;
        }
        island.rank = rank;
        load += island.load;
    }
    return rank + 1;
}

}  // namespace

void partition(std::vector<Island>& islands, const std::vector<Lane>& lanes, int ranks) {
    if (ranks == 1) return;
    const std::vector<std::uint32_t> order = children_first(islands.size(), lanes);
    double too_low = 0;
    double enough = 0;
    for (const Island& island : islands) enough += 2 * island.load;
    for (int halving = 0; halving < 40; ++halving) {
        const double limit = (too_low + enough) / 2;
        (fill_ranks(islands, order, limit) <= ranks ? enough : too_low) = limit;
    }
    fill_ranks(islands, order, enough);
}

}  // namespace cachenet
