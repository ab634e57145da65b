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
    return {name, S::tiers, S::covers_failed_peers,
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
};

}  // namespace

std::span<const StrategyInfo> strategy_table() {
    return strategies;
}

std::unique_ptr<Drivers> make_drivers(const RunSpec& spec) {
    return row_named(strategies, spec.strategy.name).make(spec);
}

}  // namespace cachenet
