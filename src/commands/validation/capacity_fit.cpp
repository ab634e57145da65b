#include "commands/validation/capacity_fit.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet {
namespace {

/// Returns how to make a node's cache. LRU stands in for a policy that needs more than requests.
CacheConfig config_to_fit(const RunSpec& spec, NodeId node) {
    const NodeCache& own = spec.caches[node];
    const bool is_plain =
        own.policy.name != cost_aware_lfu && !own.needs_future() && !own.starts_full();
    CacheConfig config{.policy = is_plain ? own.policy : PolicyOptions{},
                       .capacity = own.capacity,
                       .random = {spec.seed, Purpose::eviction, node},
                       .sees_purges = true,
                       .admission = own.admission};
    const bool counts_objects =
        !own.capacity.in_bytes() && own.capacity.amount > 0 && !own.capacity.is_unlimited();
    const bool in_bytes = spec.workload.traits.has_sizes && !counts_objects &&
                          policy_named(config.policy.name).takes_bytes;
    config.capacity.unit = in_bytes ? Capacity::Unit::bytes : Capacity::Unit::objects;
    return config;
}

/// The errors fall towards the true capacity from both sides. So this halves the capacity until
/// they have risen again, and then narrows in on the least of the best.
FittedCapacity fit_capacity(const SampleReplay& replay, SampleReplay::Requests requests,
                            CacheConfig config) {
    std::map<double, SampleReplay::Errors> tried;
    const auto errors_at = [&](double amount) {
        config.capacity.amount = std::llround(std::max(amount, 1.0));
        const auto [trial, is_new] = tried.try_emplace(static_cast<double>(config.capacity.amount));
        if (is_new) {
            const std::unique_ptr<Cache> cache = policy_named(config.policy.name).make(config);
            trial->second = replay.errors_of(requests, cache.get());
        }
        return trial->second.all;
    };
    // A policy with segments needs some room to spare before it keeps everything.
    const double ample = 2 * static_cast<double>(replay.room_for_all(requests, config.capacity));
    double best = ample;
    for (int halvings = 1; halvings <= 24; ++halvings) {
        const double amount = std::ldexp(ample, -halvings);
        if (errors_at(amount) <= errors_at(best)) best = amount;
        if (errors_at(amount) > errors_at(best) + requests.size() / 50) break;
    }
    for (int round = 1; round <= 7; ++round) {
        const double step = std::exp2(std::ldexp(1.0, -round));
        const double larger = best * step;
        if (errors_at(best / step) <= errors_at(best)) best /= step;
        if (errors_at(larger) < errors_at(best)) best = larger;
    }

    const std::size_t least_errors = errors_at(best);
    const double tolerated = static_cast<double>(least_errors) + 2 + std::sqrt(least_errors);
    const auto fits = [&](const auto& trial) {
        return static_cast<double>(trial.second.all) <= tolerated;
    };
    const auto least = std::ranges::find_if(tried, fits);
    const auto most = std::find_if(tried.rbegin(), tried.rend(), fits);
    const bool never_filled = most->first >= ample;
    const auto scaled = [&](double amount) { return amount / replay.log.share; };
    return {.node = requests.front().node,
            .best = config.capacity.of(never_filled ? Capacity::unlimited
                                                    : std::llround(std::max(scaled(best), 1.0))),
            .least = scaled(least->first),
            .most = never_filled ? std::numeric_limits<double>::infinity() : scaled(most->first),
            .errors = tried.at(static_cast<double>(std::llround(std::max(best, 1.0))))};
}

}  // namespace

std::string FittedCapacity::text_of(double amount) const {
    return best.in_bytes() ? format_bytes(amount) : counted(std::llround(amount), "object");
}

std::vector<FittedCapacity> fit_capacities(const SampleReplay& replay, const RunSpec& spec) {
    const std::vector<SampleReplay::Requests> nodes = replay.log.by_node();
    std::vector<FittedCapacity> capacities(nodes.size());
    for_each_in_parallel(nodes.size(), free_threads(), [&](std::size_t i, int /*worker*/) {
        capacities[i] = fit_capacity(replay, nodes[i], config_to_fit(spec, nodes[i].front().node));
    });
    return capacities;
}

}  // namespace cachenet
