#pragma once

#include <span>
#include <vector>

#include "config/key.hpp"

namespace cachenet {

/// All keys, in the order in which a resolved scenario lists them. The order of the released ones
/// enters the digest by which a checkpoint knows its study.
std::span<const Key> scenario_keys();
/// Returns null if there is no such key.
const Key* key_named(std::string_view name);
/// Takes in the keys of plugins that were loaded since the keys were last listed.
void list_keys_again();

// The groups of keys.
std::vector<Key> run_keys();
std::vector<Key> topology_keys();
std::vector<Key> demand_keys();
std::vector<Key> class_keys();
std::vector<Key> demand_model_keys();
std::vector<Key> generator_keys();
std::vector<Key> trace_keys();
std::vector<Key> rule_and_class_keys();
std::vector<Key> growth_keys();
std::vector<Key> update_keys();
std::vector<Key> cache_keys();
std::vector<Key> server_keys();
std::vector<Key> strategy_keys();
std::vector<Key> output_keys();
std::vector<Key> target_keys();
std::vector<Key> cost_keys();
std::vector<Key> search_keys();
std::vector<Key> curve_keys();
std::vector<Key> bound_keys();
std::vector<Key> validation_keys();
std::vector<Key> node_keys();
std::vector<Key> plugin_keys();
/// Returns the keys of expiry and outages in `workload`, `cache`, `node` or `outage`.
std::vector<Key> http_keys(std::string_view section);

/// Both `predict` and `plan` use the first list of keys. Only `plan` uses the second.
inline constexpr const char* capacity_target_keys =
    "target.hit_ratio target.byte_hit_ratio target.level ";
inline constexpr const char* plan_only_keys =
    "target.latency target.percentile target.origin_peak_rate search.capacity search.total "
    "search.policy search.strategy search.ttl search.budget search.per_node search.choose "
    "target.survive target.failure_duration target.drive_writes_per_day ";

/// The keys of one synthetic catalogue, which a traffic mix or a trace replaces.
inline constexpr const char* catalogue_keys =
    "workload.objects workload.zipf workload.geometric workload.weibull workload.popularity "
    "workload.size workload.sizes workload.ranking workload.reshuffle workload.flash "
    "workload.class";

}  // namespace cachenet
