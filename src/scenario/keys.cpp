#include "scenario/keys.hpp"

namespace cachenet {

std::span<const Key> scenario_keys() {
    static const std::vector<Key> keys = [] {
        std::vector<Key> all;
        for (const std::vector<Key>& some : {run_keys(),
                                             topology_keys(),
                                             generator_keys(),
                                             demand_keys(),
                                             class_keys(),
                                             trace_keys(),
                                             rule_and_class_keys(),
                                             growth_keys(),
                                             update_keys(),
                                             http_keys("workload"),
                                             demand_model_keys(),
                                             cache_keys(),
                                             http_keys("cache"),
                                             server_keys(),
                                             strategy_keys(),
                                             output_keys(),
                                             target_keys(),
                                             cost_keys(),
                                             search_keys(),
                                             curve_keys(),
                                             validation_keys(),
                                             node_keys(),
                                             http_keys("node"),
                                             http_keys("outage")})
            all.insert(all.end(), some.begin(), some.end());
        return all;
    }();
    return keys;
}

}  // namespace cachenet
