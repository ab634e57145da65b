#include <fmt/core.h>

#include "cache/shards.hpp"
#include "cache/tiered_cache.hpp"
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

void read_tiers(const Value& tables, const Workload& workload, NodeCache& cache) {
    if (!tables.is_list() || tables.list().empty() || tables.list().size() > Tier::most) {
        tables.expected(fmt::format("1 to {} tables, each headed [[{}]]", Tier::most, tables.key));
    }
    cache.tiers.clear();
    cache.capacity = {};
    for (const Value& table : tables.list()) {
        const Capacity capacity = table.at("capacity").capacity();
        if (capacity.in_bytes() && !workload.one_size) {
            table.at("capacity")
                .fail("a tier counts objects, so it takes bytes only if all have one size");
        }
        const auto speed = [&](const char* key) {
            return table.find(key) ? table.at(key).bandwidth() : Bandwidth{};
        };
        const auto cost = [&](const char* key) {
            return table.find(key) ? table.at(key).real(0, 1e6) : 0;
        };
        const Bandwidth read = speed("read_rate");
        cache.tiers.push_back(
            {capacity.amount / capacity.weight(workload.one_size.value_or(1)), read,
             speed("write_rate"),
             read.per_second > 0 ? read.objects_per_second(workload.mean_size) : 1,
             cost("admit_cost"), cost("evict_cost")});
        cache.capacity.amount = add_amounts(cache.capacity.amount, cache.tiers.back().capacity);
    }
}

}  // namespace

std::vector<NodeCache> read_caches(const Settings& settings, const Network& network,
                                   const NodeTables& nodes, const Workload& workload) {
    const auto policy = [](const Value& value) {
        std::vector<std::string> names = policy_names();
        names.emplace_back("cost-lfu");
        return value.one_of(names);
    };
    const Value* tiers = settings.find("cache.tier");
    const auto capacity = [](const Value& value) { return value.capacity(); };
    const auto counts = [&](const char* key, std::uint32_t least, std::uint32_t most) {
        return per_level(settings.at(key), network.tree_levels(), [=](const Value& value) {
            return static_cast<std::uint32_t>(value.count(least, most));
        });
    };
    const auto policies = per_level(settings.at("cache.policy"), network.tree_levels(), policy);
    const auto capacities =
        tiers ? std::vector<Capacity>(policies.size())
              : per_level(settings.at("cache.capacity"), network.tree_levels(), capacity);
    const auto ks = counts("cache.k", 1, 1000);
    const auto periods = counts("cache.period", 1, 1'000'000'000);
    const auto shards = counts("cache.shards", 1, max_shards);
    const auto ghosts = counts("cache.ghost", 0, 1'000'000'000);

    const auto admitted =
        per_level(settings.at("cache.admit"), network.tree_levels(),
                  [&](const Value& value) { return read_admitted(value, workload.class_names); });
    std::vector<NodeCache> caches;
    for (NodeId node = 0; node < network.size(); ++node) {
        const std::uint32_t level = network.level_of(node);
        caches.push_back({{policies[level], ks[level], periods[level], ghosts[level]},
                          capacities[level],
                          admitted[level],
                          shards[level]});
        if (tiers != nullptr) read_tiers(*tiers, workload, caches.back());
    }
    for (const auto& [node, table] : nodes) {
        if (const Value* own = table->find("policy")) caches[node].policy.name = policy(*own);
        if (const Value* own = table->find("capability"))
            caches[node].capability = own->real(1e-6, 1e6);
        if (const Value* own = table->find("shards"))
            caches[node].shards = own->count(1, max_shards);
        if (const Value* own = table->find("tier")) read_tiers(*own, workload, caches[node]);
        if (const Value* own = table->find("capacity")) {
            caches[node].capacity = capacity(*own);
            caches[node].tiers.clear();
        }
    }
    for (NodeId node = 0; node < network.size(); ++node) {
        if (network.has_cache(node)) continue;
        caches[node].capacity.amount = 0;
        caches[node].shards = 1;
        caches[node].tiers.clear();
    }
    return caches;
}

void fit_tiers(const Settings& settings, const NodeTables& nodes, RunSpec& spec, Notes& notes) {
    const std::string& strategy = spec.strategy.name;
    bool are_dropped = false;
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        NodeCache& cache = spec.caches[node];
        const Value* own = own_value(nodes, node, "policy");
        const Value& policy = own != nullptr ? *own : settings.at("cache.policy");
        if (cache.shards > 1 && uses_tiers(strategy) &&
            (!cache.tiers.empty() || cache.policy.name == "cost-lfu")) {
            settings.at("cache.shards").fail("a cache with tiers cannot have shards");
        }
        if (!uses_tiers(strategy)) {
            are_dropped |= !std::exchange(cache.tiers, {}).empty();
            if (cache.policy.name == "cost-lfu")
                policy.fail(fmt::format("\"cost-lfu\" needs tiers, which {} does not use",
                                        quote(strategy)));
        } else if (strategy == "vip" || cache.capacity.amount == 0) {
            continue;
        } else if (cache.tiers.empty() && cache.policy.name == "cost-lfu") {
            if (cache.capacity.in_bytes())
                policy.fail("\"cost-lfu\" needs a capacity in objects, or [[cache.tier]]");
            cache.tiers = {{cache.capacity.amount}};
        } else if (!cache.tiers.empty() && !TieredCache::rule_named(cache.policy.name)) {
            policy.expected("\"lru\", \"fifo\", \"random\" or \"cost-lfu\" for a cache with tiers");
        }
    }
    if (are_dropped)
        notes.push_back(fmt::format(
            "warning: {} takes a node's tiers as one cache, without their rates and costs",
            quote(strategy)));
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
        .omega = settings.at("strategy.omega").real(0, 1e12),
        .big = read_big(settings, nodes),
        .vip = {settings.at("strategy.slot").time(shortest_epoch, std::chrono::hours{24 * 365}),
                settings.at("strategy.window").count(1, 1'000'000'000)},
    };
}

}  // namespace cachenet
