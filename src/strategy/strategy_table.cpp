#include "strategy/strategy_table.hpp"

#include "core/table.hpp"
#include "driver/drivers_of.hpp"
#include "driver/origin_parts.hpp"
#include "strategy/big/big.hpp"
#include "strategy/cloud/clouds.hpp"
#include "strategy/distance/distance.hpp"
#include "strategy/off_path/hash.hpp"
#include "strategy/off_path/nearest.hpp"
#include "strategy/on_path/cl4m.hpp"
#include "strategy/on_path/on_path.hpp"
#include "strategy/on_path/probcache.hpp"
#include "strategy/on_path/rules.hpp"
#include "strategy/placement/optimal_static.hpp"
#include "strategy/plugin/rule.hpp"
#include "strategy/plugin/strategy.hpp"
#include "strategy/vip/vip.hpp"

namespace cachenet {
namespace {

template <class S>
std::unique_ptr<Drivers> drivers_of(const RunSpec& spec) {
    if (S::needs_one_origin && !spec.network.has_one_origin())
        return std::make_unique<OriginParts>(spec, drivers_of<S>);
    return std::make_unique<DriversOf<S>>(spec);
}

template <class S>
constexpr StrategyInfo describe_strategy(std::string_view name) {
    return {name,
            S::tiers,
            S::covers_failed_peers,
            S::own_policy,
            [](Keys& keys) {
                typename S::Options options;
                options.declare(keys);
                return std::any(std::move(options));
            },
            drivers_of<S>};
}

// The order of the released keys enters the digest by which a checkpoint knows its study.
constexpr StrategyInfo strategies[] = {
    describe_strategy<OnPath<NoCaching>>("none"),
    describe_strategy<OnPath<EdgeOnly>>("edge"),
    describe_strategy<OnPath<LeaveCopyEverywhere>>("lce"),
    describe_strategy<OnPath<LeaveCopyProbabilistically>>("lcp"),
    describe_strategy<OnPath<LeaveCopyDown>>("lcd"),
    describe_strategy<OnPath<ProbCache>>("probcache"),
    describe_strategy<Big>("big"),
    describe_strategy<Distance>("distance"),
    describe_strategy<Vip>("vip"),
    describe_strategy<Clouds>("cloud"),
    describe_strategy<OnPath<CacheLessForMore>>("cl4m"),
    describe_strategy<OnPath<RandomOne>>("random-one"),
    describe_strategy<HashRouting>("hash"),
    describe_strategy<NearestReplica>("nearest"),
    describe_strategy<OptimalStatic>("optimal-static"),
};

StrategyInfo describe_plugin(const Registration& one) {
    if (one.recipe.kind == ComponentKind::on_path) {
        StrategyInfo row = describe_strategy<OnPath<PluginRule>>(one.name);
        row.options_of = [](PluginValues values) {
            PluginRule rule;
            rule.values = std::move(values);
            return std::any(std::move(rule));
        };
        return row;
    }
    StrategyInfo row = one.asks_peers ? describe_strategy<PluginStrategy<true>>(one.name)
                                      : describe_strategy<PluginStrategy<false>>(one.name);
    row.options_of = [](PluginValues values) { return std::any(std::move(values)); };
    return row;
}

}  // namespace

std::vector<StrategyInfo> strategy_table() {
    std::vector<StrategyInfo> table;
    for (const StrategyInfo& row : strategies) {
        if (registered_strategy(row.name) == nullptr) table.push_back(row);
    }
    for (const auto& [name, one] : registrations()) {
        if (one.is_strategy()) table.push_back(describe_plugin(one));
    }
    return table;
}

std::unique_ptr<Drivers> make_drivers(const RunSpec& spec) {
    return row_named(strategy_table(), spec.strategy.name).make(spec);
}

}  // namespace cachenet
