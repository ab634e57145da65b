#include "scenario/keys.hpp"

namespace cachenet {

std::span<const Key> scenario_keys() {
    static const std::vector<Key> keys = [] {
        std::vector<Key> all;
        for (const auto group :
             {run_keys, topology_keys, demand_keys, class_keys, trace_keys, update_keys, cache_keys,
              strategy_keys, output_keys, target_keys, node_keys}) {
            const std::vector<Key> some = group();
            all.insert(all.end(), some.begin(), some.end());
        }
        return all;
    }();
    return keys;
}

}  // namespace cachenet
