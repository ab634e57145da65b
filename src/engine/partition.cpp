#include <algorithm>
#include <cmath>
#include <map>

#include <metis.h>

#include "engine/plan.hpp"

namespace cachenet {
namespace {

/// The processes, each right after the subtree that feeds it. A process's parent is where its first
/// connection without delay leads, so any stretch of this order is a few whole subtrees.
std::vector<std::uint32_t> children_first(std::size_t count,
                                          const std::vector<Connection>& connections) {
    std::vector<std::vector<std::uint32_t>> children(count);
    std::vector<bool> has_parent(count);
    for (const Connection& connection : connections) {
        if (connection.delay != Time{0} || has_parent[connection.from]) continue;
        has_parent[connection.from] = true;
        children[connection.to].push_back(connection.from);
    }
    std::vector<std::uint32_t> pending;
    for (std::uint32_t process = 0; process < count; ++process) {
        if (!has_parent[process]) pending.push_back(process);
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

/// Places the processes that are to be spread, and returns the load that this puts on each rank.
/// Each of a stage has an equal stretch of the ranks, and takes the idlest there.
std::vector<double> deal_spread(std::vector<PlannedProcess>& processes, int ranks) {
    std::map<std::uint32_t, std::vector<PlannedProcess*>, std::greater<>> by_stage;
    for (PlannedProcess& process : processes) {
        if (process.is_spread) by_stage[process.stage].push_back(&process);
    }
    std::vector<double> loads(ranks);
    for (const auto& [stage, equals] : by_stage) {
        for (std::size_t i = 0; i < equals.size(); ++i) {
            const std::size_t first = i * ranks / equals.size();
            const std::size_t end = std::max((i + 1) * ranks / equals.size(), first + 1);
            const auto idlest = std::min_element(loads.begin() + first, loads.begin() + end);
            equals[i]->rank = static_cast<int>(idlest - loads.begin());
            *idlest += equals[i]->load;
        }
    }
    return loads;
}

/// Fills one rank after the other from its load up to `limit`. False if the ranks do not suffice.
bool fill_ranks(std::vector<PlannedProcess>& processes, const std::vector<std::uint32_t>& order,
                std::vector<double> loads, double limit) {
    // One that needs most of a rank goes ahead, and leaves the room that it passes to small ones.
    std::size_t for_small = 0;
    std::size_t for_large = 0;
    for (const std::uint32_t number : order) {
        PlannedProcess& process = processes[number];
        if (process.is_spread) continue;
        for_large = std::max(for_large, for_small);
        std::size_t& rank = process.load > limit / 2 ? for_large : for_small;
        while (loads[rank] > 0 && loads[rank] + process.load > limit) {
            if (++rank == loads.size()) return false;
        }
        process.rank = static_cast<int>(rank);
        loads[rank] += process.load;
    }
    return true;
}

double heaviest_rank(const std::vector<PlannedProcess>& processes, int ranks) {
    std::vector<double> loads(ranks);
    for (const PlannedProcess& process : processes) loads[process.rank] += process.load;
    return *std::max_element(loads.begin(), loads.end());
}

/// A connection weighs as much as the lighter of its ends, which bounds its traffic.
bool assign_by_metis(std::vector<PlannedProcess>& processes,
                     const std::vector<Connection>& connections, double total, idx_t ranks) {
    std::vector<idx_t> weights;
    weights.reserve(processes.size());
    for (const PlannedProcess& process : processes)
        weights.push_back(1 + static_cast<idx_t>(1e7 * process.load / total));
    std::vector<std::map<idx_t, idx_t>> adjacent(processes.size());
    for (const Connection& connection : connections) {
        const auto from = static_cast<idx_t>(connection.from);
        const auto to = static_cast<idx_t>(connection.to);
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
    options[METIS_OPTION_SEED] = 1;  // A run must come to the plan that `check` shows.
    options[METIS_OPTION_UFACTOR] = 10;
    auto count = static_cast<idx_t>(processes.size());
    idx_t constraints = 1;
    idx_t cut = 0;
    std::vector<idx_t> parts(processes.size());
    const int status = METIS_PartGraphRecursive(&count, &constraints, starts.data(), others.data(),
                                                weights.data(), nullptr, traffic.data(), &ranks,
                                                nullptr, nullptr, options, &cut, parts.data());
    for (std::size_t i = 0; i < processes.size(); ++i) processes[i].rank = parts[i];
    return status == METIS_OK;
}

}  // namespace

void partition_graph(std::vector<PlannedProcess>& processes,
                     const std::vector<Connection>& connections, int ranks) {
    partition_tree(processes, connections, ranks);
    double total = 0;
    double heaviest = 0;
    for (const PlannedProcess& process : processes) {
        total += process.load;
        heaviest = std::max(heaviest, process.load);
    }
    // METIS complains on standard output when it runs out of vertices to bisect.
    if (ranks == 1 || connections.empty() || 2 * heaviest * ranks >= total) return;
    std::vector<PlannedProcess> cut = processes;
    if (assign_by_metis(cut, connections, total, ranks) &&
        heaviest_rank(cut, ranks) <= 1.1 * heaviest_rank(processes, ranks)) {
        processes = std::move(cut);
    }
}

void partition_tree(std::vector<PlannedProcess>& processes,
                    const std::vector<Connection>& connections, int ranks) {
    if (ranks == 1) return;
    const std::vector<std::uint32_t> order = children_first(processes.size(), connections);
    const std::vector<double> loads = deal_spread(processes, ranks);
    double too_low = 0;
    double enough = 0;
    for (const PlannedProcess& process : processes) enough += 2 * process.load;
    for (int halving = 0; halving < 40; ++halving) {
        const double limit = (too_low + enough) / 2;
        (fill_ranks(processes, order, loads, limit) ? enough : too_low) = limit;
    }
    fill_ranks(processes, order, loads, enough);
}

}  // namespace cachenet
