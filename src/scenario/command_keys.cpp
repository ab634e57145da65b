// The keys of targets, prices, searches and curves. The commands that use them read them.

#include "scenario/keys.hpp"

namespace cachenet {

std::vector<Key> target_keys() {
    return {
        {"target.hit_ratio", "", "The hit ratio to reach, or a table of them by class",
         "target.byte_hit_ratio"},
        {"target.byte_hit_ratio", "", "The byte hit ratio to reach, or a table of them by class"},
        {"target.level", "", "The level whose capacity is sought"},
        {"target.latency", "", "The round trip that most requests must not exceed"},
        {"target.percentile", "", "The percent of the requests that must meet target.latency", "",
         "target.latency"},
        {"target.origin_peak_rate", "", "The rate that the origins must not exceed"},
        {"target.drive_writes_per_day", "", "How often in a day each tier may be written over"},
        {"target.survive", "", "The single failure in which the targets must hold too"},
        {"target.failure_duration", "",
         "How long the failure of target.survive lasts; by default an hour"},
    };
}

std::vector<Key> cost_keys() {
    return {
        {"cost.storage", "",
         "The price of a GB of capacity for a month, or a price such as 20/TB or 0.01/object"},
        {"cost.tier_storage", "", "The price of storage for each tier of a cache that has tiers"},
        {"cost.site", "", "The price of a node that caches, for a month"},
        {"cost.egress", "", "The price of a GB that an origin sends"},
        {"cost.transit", "", "The price of a GB that crosses a link"},
        {"cost.transit_p95", "",
         "The price of a Mb/s of the origins' 95th percentile, for a month"},
        {"cost.server", "", "The price of each shard of a node that caches, for a month"},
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
        {"curve.unit", "", "Whether the default points of a curve count objects or bytes"},
        {"curve.sample", "", "The share of the objects that a curve follows"},
        {"curve.memory", "", "How much memory a curve may take, if curve.sample is not given"},
    };
}

}  // namespace cachenet
