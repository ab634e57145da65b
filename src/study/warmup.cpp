#include "study/warmup.hpp"

#include "spec/costs.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

/// How many objects the caches of limited size hold together.
double room_in(const RunSpec& spec) {
    double objects = 0;
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const Capacity capacity = spec.caches[node].capacity;
        objects += capacity.is_unlimited() ? 0 : objects_in(spec.workload, capacity);
    }
    return objects;
}

}  // namespace

/// Some caches never fill. A trace keeps half of its records for the measuring.
double longest_warmup(const RunSpec& spec) {
    const Workload& workload = spec.workload;
    if (workload.trace && !workload.trace->is_generated())
        return static_cast<double>(count_requests(workload)) / 2;
    return std::min(std::max({2e7, 2 * workload.all_requests(), 100 * room_in(spec)}),
                    workload.rate * in_seconds(latest_time) / 8);
}

Warmup choose_warmup(const RunSpec& spec, const std::function<Trial(const RunSpec&)>& try_run) {
    constexpr double steady = 0.002;
    constexpr double least_for_a_ratio = 1 << 16;
    const double longest = longest_warmup(spec);
    RunSpec trial = spec;
    trial.workload.duration.reset();
    trial.workload.flash_crowds.clear();
    trial.workload.stored.reset();
    trial.interval.reset();
    trial.has_node_series = trial.has_shard_series = false;
    trial.single_objects = 0;

    const auto converges_slowly = [](const NodeCache& cache) {
        return cache.policy.name != cost_aware_lfu &&
               policy_named(cache.policy.name).converges_slowly;
    };
    const bool needs_longest = std::ranges::any_of(spec.caches.kinds(), converges_slowly);
    const double first = std::min(
        needs_longest ? longest : std::max(least_for_a_ratio, room_in(spec)), longest / 16);
    double before[] = {-1, -1};
    for (auto half = static_cast<std::uint64_t>(std::max(first, 1.0));
         2 * static_cast<double>(half) <= longest; half *= 2) {
        trial.workload.requests = half;
        set_warmup(trial.workload, half);
        const auto [hit_ratio, is_filling] = try_run(trial);
        if (!is_filling && hit_ratio <= before[0] + steady) return {2 * half, true};
        before[0] = std::exchange(before[1], hit_ratio);
    }
    return {static_cast<std::uint64_t>(longest), false};
}

Trial trial_in(const Datasets& datasets) {
    return {real_in(datasets, "summary/hit_ratio"), !caches_that_grew(datasets, 0.01).empty()};
}

void set_warmup(Workload& workload, std::uint64_t requests) {
    workload.warmup = requests;
    if (!workload.trace) workload.split_by_rate();
}

std::vector<NodeId> caches_that_grew(const Datasets& datasets, double share) {
    const std::vector<double> before = reals_in(datasets, "nodes/peak_in_warmup");
    const std::vector<double> after = reals_in(datasets, "nodes/peak_used");
    std::vector<NodeId> nodes;
    for (NodeId node = 0; node < before.size(); ++node) {
        if (after[node] > (1 + share) * before[node]) nodes.push_back(node);
    }
    return nodes;
}

}  // namespace cachenet
