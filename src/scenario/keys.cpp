#include "scenario/keys.hpp"

#include <unordered_map>

namespace cachenet {
namespace {

struct KeyTable {
    std::vector<Key> keys;
    std::unordered_map<std::string_view, const Key*> by_name;
};

KeyTable collect_keys() {
    KeyTable table;
    for (const std::vector<Key>& some :
         {run_keys(),         topology_keys(),       generator_keys(),      demand_keys(),
          class_keys(),       trace_keys(),          rule_and_class_keys(), growth_keys(),
          update_keys(),      http_keys("workload"), demand_model_keys(),   cache_keys(),
          http_keys("cache"), server_keys(),         strategy_keys(),       output_keys(),
          target_keys(),      cost_keys(),           search_keys(),         curve_keys(),
          bound_keys(),       validation_keys(),     plugin_keys(),         node_keys(),
          http_keys("node"),  http_keys("outage")})
        table.keys.insert(table.keys.end(), some.begin(), some.end());
    for (const Key& key : table.keys) table.by_name.emplace(key.name, &key);
    return table;
}

KeyTable& key_table() {
    static KeyTable table = collect_keys();
    return table;
}

}  // namespace

std::span<const Key> scenario_keys() {
    return key_table().keys;
}

const Key* key_named(std::string_view name) {
    const auto found = key_table().by_name.find(name);
    return found == key_table().by_name.end() ? nullptr : found->second;
}

void list_keys_again() {
    key_table() = collect_keys();
}

}  // namespace cachenet
