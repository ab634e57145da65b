// The keys of targets, prices, searches and curves. The commands that use them read them.

#include "scenario/keys.hpp"

namespace cachenet {

std::vector<Key> target_keys() {
    return {
        {"target.hit_ratio", "", "The hit ratio to reach, or a table of them by class",
         "target.byte_hit_ratio"},
        {"target.byte_hit_ratio", "", "The same, in bytes"},
        {"target.level", "", "The level whose capacity is sought"},
        {"target.latency", "", "The round trip that most requests must not exceed"},
        {"target.percentile", "", "What percent of them", "", "target.latency"},
        {"target.origin_peak_rate", "", "The rate that the origins must not exceed"},
        {"target.drive_writes_per_day", "", "How often in a day each tier may be written over"},
        {"target.survive", "", "The single failure in which the targets must hold too"},
        {"target.failure_duration", "", "How long that lasts; by default an hour"},
    };
}

std::vector<Key> cost_keys() {
    return {
        {"cost.storage", "", "Of a GB of capacity for a month, or such as 20/TB or 0.01/object"},
        {"cost.tier_storage", "", "The same for each tier of a cache that has any"},
        {"cost.site", "", "Of a node that caches, for a month"},
        {"cost.egress", "", "Of a GB that an origin sends"},
        {"cost.transit", "", "Of a GB that crosses a link"},
        {"cost.transit_p95", "", "Of a Mb/s of the origins' 95th percentile, for a month"},
        {"cost.server", "", "Of each shard of a node that caches, for a month"},
    };
}

std::vector<Key> search_keys() {
    return {
        {"search.capacity", "", "The range of each level's capacity", "search.total"},
        {"search.total", "", "The range of cache.total"},
        {"search.policy", "", "The policies to choose from"},
        {"search.strategy", "", "The strategies to choose from"},
        {"search.ttl", "", "The TTLs to choose from"},
        {"search.budget", "", "The most that a design may cost"},
        {"search.per_node", "", "Whether each requesting node gets a capacity of its own"},
        {"search.choose", "", "Any other keys, each with the values to choose from"},
    };
}

std::vector<Key> bound_keys() {
    return {{"bound.flow_requests", "",
             "The most requests for which `cachenet bound` solves the whole flow"}};
}

std::vector<Key> curve_keys() {
    return {
        {"curve.capacities", "", "The points of `cachenet curve`", "curve.unit"},
        {"curve.unit", "", "Without those: whether they count objects or bytes"},
        {"curve.sample", "", "The share of the objects that it follows"},
        {"curve.memory", "", "How much it may take, if that share is not given"},
    };
}

}  // namespace cachenet
