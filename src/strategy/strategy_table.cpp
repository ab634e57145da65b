#include "core/table.hpp"
#include "strategy/big/big.hpp"
#include "strategy/distance/distance.hpp"
#include "strategy/on_path/on_path.hpp"
#include "strategy/on_path/rules.hpp"

namespace cachenet {
namespace {

struct StrategyInfo {
    std::string_view name;
    std::unique_ptr<Strategy> (*make)(const Setting&);
};

constexpr StrategyInfo strategies[] = {
    {"none", make_on_path<NoCaching>},
    {"edge", make_on_path<EdgeOnly>},
    {"lce", make_on_path<LeaveCopyEverywhere>},
    {"lcp", make_on_path<LeaveCopyProbabilistically>},
    {"lcd", make_on_path<LeaveCopyDown>},
    {"big", make_big},
    {"distance", make_distance},
};

}  // namespace

std::vector<std::string> strategy_names() {
    return names_in(strategies);
}

std::unique_ptr<Strategy> make_strategy(const Setting& setting) {
    return row_named(strategies, setting.strategy.name).make(setting);
}

}  // namespace cachenet
