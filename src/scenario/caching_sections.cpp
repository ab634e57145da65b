#include <fmt/core.h>

#include "core/text.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy.hpp"

namespace cachenet {
namespace {

BigOptions read_big(const Settings& settings, const NodeTables& nodes) {
    using enum BigOptions::Allotment;
    const std::string& allotment =
        settings.at("strategy.allotment").one_of({"equal", "heuristic", "optimal"});
    BigOptions options{
        .dedupe = settings.at("strategy.sharing").one_of({"dedupe", "none"}) == "dedupe",
        .allotment = allotment == "equal"     ? equal
                     : allotment == "optimal" ? optimal
                                              : heuristic,
        .grow = settings.at("strategy.grow").flag()};
    for (const auto& [node, table] : nodes) {
        const Value* pieces = table->find("pieces");
        if (pieces == nullptr) continue;
        std::vector<Capacity>& sizes = options.pieces[node];
        for (const Value& piece : pieces->list()) sizes.push_back(piece.capacity());
    }
    return options;
}

ClassSet read_admitted(const Value& value, const std::vector<std::string>& names) {
    if (value.is("all") || names.empty()) return {};
    ClassSet admitted{0};
    for (const Value& name : value.is_list() ? value.list() : Value::List{value}) {
        const auto found = std::find(names.begin(), names.end(), name.label());
        if (found == names.end()) name.expected(alternatives(names));
        admitted.bits |= std::uint64_t{1} << (found - names.begin());
    }
    return admitted;
}

}  // namespace

std::vector<NodeCache> read_caches(const Settings& settings, const Network& network,
                                   const NodeTables& nodes, const Workload& workload) {
    const auto policy = [](const Value& value) { return value.one_of(policy_names()); };
    const auto capacity = [](const Value& value) { return value.capacity(); };
    const auto counts = [&](const char* key, std::uint32_t least, std::uint32_t most) {
        return per_level(settings.at(key), network.tree_levels(), [=](const Value& value) {
            return static_cast<std::uint32_t>(value.count(least, most));
        });
    };
    const auto policies = per_level(settings.at("cache.policy"), network.tree_levels(), policy);
    const auto capacities =
        per_level(settings.at("cache.capacity"), network.tree_levels(), capacity);
    const auto ks = counts("cache.k", 1, 1000);
    const auto periods = counts("cache.period", 1, 1'000'000'000);
    const auto ghosts = counts("cache.ghost", 0, 1'000'000'000);

    const auto admitted =
        per_level(settings.at("cache.admit"), network.tree_levels(),
                  [&](const Value& value) { return read_admitted(value, workload.class_names); });
    std::vector<NodeCache> caches;
    for (NodeId node = 0; node < network.size(); ++node) {
        const std::uint32_t level = network.level_of(node);
        caches.push_back({{policies[level], ks[level], periods[level], ghosts[level]},
                          capacities[level],
                          admitted[level]});
    }
    for (const auto& [node, table] : nodes) {
        if (const Value* own = table->find("policy")) caches[node].policy.name = policy(*own);
        if (const Value* own = table->find("capacity")) caches[node].capacity = capacity(*own);
    }
    for (NodeId node = 0; node < network.size(); ++node) {
        if (!network.has_cache(node)) caches[node].capacity.amount = 0;
    }
    return caches;
}

StrategyOptions read_strategy(Settings& settings, const NodeTables& nodes,
                              const Workload& workload) {
    constexpr Time shortest_epoch = std::chrono::microseconds{1};
    constexpr Time longest_epoch = latest_time / 4;
    if (!settings.find("strategy.popularity")) {
        settings.resolve("strategy.popularity", workload.trace ? "measured" : "known");
    }
    if (!settings.find("strategy.epoch")) {
        const Time epoch = std::clamp(workload.time_of(1e5), shortest_epoch, longest_epoch);
        settings.resolve("strategy.epoch", fmt::format("{} ns", epoch.count()));
    }
    return {
        .name = settings.at("strategy.name").one_of(strategy_names()),
        .probability = settings.at("strategy.probability").real(0, 1),
        .measures_popularity =
            settings.at("strategy.popularity").one_of({"known", "measured"}) != "known",
        .epoch = settings.at("strategy.epoch").time(shortest_epoch, longest_epoch),
        .big = read_big(settings, nodes),
    };
}

}  // namespace cachenet
