#include "core/table.hpp"
#include "strategy/big/big.hpp"
#include "strategy/cloud/clouds.hpp"
#include "strategy/distance/distance.hpp"
#include "strategy/on_path/on_path.hpp"
#include "strategy/on_path/rules.hpp"
#include "strategy/vip/vip.hpp"

namespace cachenet {
namespace {

struct StrategyInfo {
    std::string_view name;
    std::unique_ptr<Strategy> (*make)(const RunSpec&);
    bool uses_tiers = true;
    bool takes_updates = true;
};

constexpr StrategyInfo strategies[] = {
    {"none", make_on_path<NoCaching>},
    {"edge", make_on_path<EdgeOnly>},
    {"lce", make_on_path<LeaveCopyEverywhere>},
    {"lcp", make_on_path<LeaveCopyProbabilistically>},
    {"lcd", make_on_path<LeaveCopyDown>},
    {"big", make_big, false, false},
    {"distance", make_distance, false},
    {"vip", make_vip, true, false},
    {"cloud", make_clouds, false},
};

}  // namespace

std::vector<std::string> strategy_names() {
    return names_in(strategies);
}

bool uses_tiers(std::string_view strategy) {
    return row_named(strategies, strategy).uses_tiers;
}

std::unique_ptr<Strategy> make_strategy(const RunSpec& spec) {
    const StrategyInfo& strategy = row_named(strategies, spec.strategy.name);
    if (const auto& updates = spec.workload.updates;
        updates && (!strategy.takes_updates || spec.timed)) {
        throw Refusal(updates->trace ? "workload.update_trace" : "workload.update_rate",
                      strategy.takes_updates ? "updates need instant timing"
                                             : quote(strategy.name) + " cannot take updates");
    }
    return strategy.make(spec);
}

}  // namespace cachenet
