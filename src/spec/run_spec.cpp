#include "spec/run_spec.hpp"

#include "cache/partitions.hpp"
#include "plugin/registration.hpp"

namespace cachenet {

bool NodeCache::could_hold(Entry entry) const {
    const std::size_t object_class = class_of(entry.object);
    Capacity most = tiers.empty() ? capacity : capacity.of(0);
    for (const Tier& tier : tiers) most.amount = std::max(most.amount, tier.capacity);
    if (!partition.empty()) most = parts_by_class(most, partition)[object_class];
    most = part_for_shard(most, shard_of(entry.object, shards), shards);
    return admitted.has(object_class) && entry.size <= admission.largest &&
           most.weight(entry.size) <= most.amount && policy.name != "static";
}

bool RunSpec::needs_future() const {
    return std::ranges::any_of(caches.kinds(), &NodeCache::needs_future);
}

std::vector<Outage> RunSpec::network_outages() const {
    std::vector<Outage> all = outages;
    std::erase_if(all, [](const Outage& one) {
        return one.failover == Outage::Failover::peers || one.shard;
    });
    return all;
}

bool RunSpec::has_outages_of_shards() const {
    return std::ranges::any_of(outages, [](const Outage& one) { return one.shard.has_value(); });
}

bool RunSpec::routes_shards() const {
    return has_outages_of_shards() ||
           std::ranges::any_of(caches.kinds(), [](const NodeCache& cache) {
               return cache.bounded_load > 0 && cache.shards > 1;
           });
}

std::vector<const Registration*> RunSpec::registered_components() const {
    std::vector<const Registration*> all;
    const auto add = [&](const Registration* one) {
        if (one != nullptr && std::ranges::count(all, one) == 0) all.push_back(one);
    };
    add(registered_strategy(strategy.name));
    for (const NodeCache& cache : caches.kinds()) {
        add(registered(ComponentKind::policy, cache.policy.name));
        add(cache.admission.plugin);
    }
    return all;
}

OriginChoice RunSpec::origin_choice() const {
    return {network, RandomStream(seed, Purpose::origin, no_node).at(0)[0]};
}

bool RunSpec::expires(const HttpOptions& options) const {
    const bool has_ttls = workload.traits.has_ttls || std::ranges::min(options.ttls) != never;
    return std::ranges::any_of(caches.kinds(), [&](const NodeCache& cache) {
        const FreshnessRules& rules = cache.freshness;
        return rules.max_ttl != never || (rules.ttl ? rules.ttl != never : has_ttls);
    });
}

Shape RunSpec::shape() const {
    std::size_t tiers = 0;
    for (const NodeCache& cache : caches.kinds()) tiers = std::max(tiers, cache.tiers.size());
    std::vector<std::uint32_t> first_shards(has_shard_series ? 1 : 0);
    for (NodeId node = 0; has_shard_series && node < network.size(); ++node)
        first_shards.push_back(first_shards.back() + counted_shards(node));
    return {.nodes = network.size(),
            .links = network.links().size(),
            .levels = network.levels(),
            .classes = workload.class_names.size(),
            .ranks = {workload.objects, single_objects},
            .tiers = tiers,
            .timed = timed.has_value(),
            .has_node_series = has_node_series,
            .has_class_series = has_class_series,
            .has_http = http.has_value(),
            .has_validation = http && http->validation,
            .first_shards = std::move(first_shards)};
}

Legend RunSpec::legend() const {
    Legend legend{network, {}, workload.class_names};
    for (NodeId node = 0; node < network.size(); ++node) {
        legend.capacities.push_back(caches[node].capacity);
        legend.tiers.push_back(caches[node].tiers);
    }
    if (workload.is_in_step && workload.requests)
        legend.measured_time = workload.expected_end() - workload.warmup_end();
    return legend;
}

}  // namespace cachenet
