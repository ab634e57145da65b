#include "protocol/run_spec.hpp"

namespace cachenet {

OriginChoice RunSpec::origin_choice() const {
    return {network, RandomStream(seed, Purpose::origin, no_node).at(0)[0]};
}

Shape RunSpec::shape() const {
    std::size_t tiers = 0;
    for (const NodeCache& cache : caches) tiers = std::max(tiers, cache.tiers.size());
    return {.nodes = network.size(),
            .links = network.links().size(),
            .levels = network.levels(),
            .classes = workload.class_names.size(),
            .ranks = {workload.objects, single_objects},
            .tiers = tiers,
            .timed = timed.has_value(),
            .has_node_series = has_node_series};
}

Legend RunSpec::legend() const {
    Legend legend{network, {}, workload.class_names};
    for (const NodeCache& cache : caches) {
        legend.capacities.push_back(cache.capacity);
        legend.tiers.push_back(cache.tiers);
    }
    if (workload.is_in_step && workload.requests)
        legend.measured_time = workload.expected_end() - workload.warmup_end();
    return legend;
}

}  // namespace cachenet
