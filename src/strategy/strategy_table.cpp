#include "strategy/strategy_table.hpp"

#include "core/table.hpp"
#include "driver/drivers.hpp"
#include "strategy/big/big.hpp"
#include "strategy/cloud/clouds.hpp"
#include "strategy/distance/distance.hpp"
#include "strategy/on_path/on_path.hpp"
#include "strategy/on_path/probcache.hpp"
#include "strategy/on_path/rules.hpp"
#include "strategy/vip/vip.hpp"

namespace cachenet {
namespace {

template <class S>
constexpr StrategyInfo describe_strategy(std::string_view name) {
    return {name, S::tiers,
            [](Keys& keys) {
                typename S::Options options;
                options.declare(keys);
                return std::any(std::move(options));
            },
            [](const RunSpec& spec) -> std::unique_ptr<Drivers> {
                return std::make_unique<DriversOf<S>>(spec);
            }};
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
};

}  // namespace

std::span<const StrategyInfo> strategy_table() {
    return strategies;
}

std::unique_ptr<Drivers> make_drivers(const RunSpec& spec) {
    return row_named(strategies, spec.strategy.name).make(spec);
}

}  // namespace cachenet
