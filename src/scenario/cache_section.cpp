#include <fmt/format.h>

#include "cache/shards.hpp"
#include "core/table.hpp"
#include "core/text.hpp"
#include "scenario/plugin_section.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"

namespace cachenet {
namespace {

ClassSet read_admitted(const Value& value, const std::vector<std::string>& names) {
    if (value.is("all") || names.empty()) return {};
    ClassSet admitted{0};
    for (const Value& name : value.is_list() ? value.list() : Value::List{value}) {
        const auto found = std::find(names.begin(), names.end(), name.label());
        if (found == names.end()) name.expected(alternatives(names));
        admitted.bits.set(found - names.begin());
    }
    return admitted;
}

std::vector<double> read_partition(const Value& table, const std::vector<std::string>& names) {
    if (table.is("none") || names.empty()) return {};
    if (!table.is_table())
        table.expected("a share for each class, such as { vod = 0.3, web = 0.7 }");
    std::vector<double> shares(names.size());
    double sum = 0;
    for (const Value& share : table.members()) {
        const auto found = std::ranges::find(names, share.name);
        if (found == names.end())
            table.fail(fmt::format("names {}, but the classes are {}", excerpt(share.name),
                                   alternatives(names)));
        sum += shares[found - names.begin()] = share.real(0, 1);
    }
    if (std::abs(sum - 1) > 1e-6)
        table.fail(fmt::format("the shares sum to {:.7g}, not to 1", sum));
    return shares;
}

ResizeRule read_resized(const Value& value, const Workload& workload) {
    const bool refetches = value.one_of({"auto", "refetch", "keep"}) == "auto"
                               ? workload.traits.is_web_log
                               : value.is("refetch");
    if (!workload.trace || workload.trace->is_generated() || workload.one_size) return {};
    // A size that is missing is taken as 1 byte.
    const Bytes refetched_up_to = refetches ? largest_object : workload.may_lack_sizes ? 1 : 0;
    return {.compares = true,
            .refetched_up_to = refetched_up_to,
            .sizes_have_headers = workload.traits.sizes_have_headers};
}

void read_tiers(const Value& tables, const Workload& workload, NodeCache& cache) {
    if (!tables.is_list() || tables.list().empty() || tables.list().size() > Tier::most) {
        tables.expected(fmt::format("1 to {} tables, each headed [[{}]]", Tier::most, tables.key));
    }
    cache.tiers.clear();
    cache.capacity = {.padding = cache.capacity.padding};
    std::optional<Capacity::Unit> unit;
    for (const Value& table : tables.list()) {
        Capacity capacity = table.at("capacity").capacity();
        capacity.padding = cache.capacity.padding;
        // Tiers of objects of one size count objects, however they are given.
        if (capacity.amount != 0 && !capacity.is_unlimited()) {
            const auto own = workload.one_size ? Capacity::Unit::objects : capacity.unit;
            if (unit.value_or(own) != own)
                table.at("capacity")
                    .fail("the tiers of a cache must all count objects, or all bytes");
            cache.capacity.unit = unit.emplace(own);
        }
        const auto speed = [&](const char* key) {
            return table.find(key) ? table.at(key).bandwidth() : Bandwidth{};
        };
        const auto cost = [&](const char* key) {
            return table.find(key) ? table.at(key).real(0, 1e6) : 0;
        };
        const Bandwidth read = speed("read_rate");
        const std::uint64_t amount = workload.one_size && !capacity.is_unlimited()
                                         ? capacity.amount / capacity.weight(*workload.one_size)
                                         : capacity.amount;
        cache.tiers.push_back(
            {amount, read, speed("write_rate"),
             read.per_second > 0 ? read.objects_per_second(workload.mean_size) : 1,
             cost("admit_cost"), cost("evict_cost")});
        cache.capacity.amount = add_amounts(cache.capacity.amount, cache.tiers.back().capacity);
    }
}

/// Returns the policy's parameters for each level.
std::vector<std::shared_ptr<const PolicyOptions::Values>> read_parameters(const Settings& settings,
                                                                          std::size_t levels) {
    std::vector<PolicyOptions::Values> all(levels);
    for (const Parameter& parameter : policy_parameters()) {
        if (settings.find(parameter.key) == nullptr) continue;
        const auto counts = per_level(settings.at(parameter.key), levels, [&](const Value& value) {
            return value.count(parameter.least, parameter.most);
        });
        for (std::size_t level = 0; level < levels; ++level)
            all[level][parameter.key] = counts[level];
    }
    std::vector<std::shared_ptr<const PolicyOptions::Values>> shared;
    shared.reserve(levels);
    for (PolicyOptions::Values& values : all)
        shared.push_back(std::make_shared<PolicyOptions::Values>(std::move(values)));
    return shared;
}

bool needs_common_capacity(const Settings& settings, const Network& network,
                           const NodeTables& nodes) {
    if (settings.find("cache.total")) return false;
    if (settings.find("cache.tier") || settings.find("cache.capacity"))
        return !settings.find("cache.tier");
    if (const Value* name = settings.find("strategy.name"); name && name->is("none")) return false;
    for (NodeId node = 0; node < network.size(); ++node) {
        if (network.has_cache(node) && !own_value(nodes, node, "capacity") &&
            !own_value(nodes, node, "tier"))
            return true;
    }
    return false;
}

}  // namespace

std::vector<Key> cache_keys() {
    std::vector<Key> keys{
        {"cache.policy", "'lru'", "What a cache evicts"},
        {"cache.capacity", "", "What a cache holds: a number of objects, or bytes"},
        {"cache.tier", "", "Tables of a cache's storage devices, fastest first", "cache.capacity"},
        {"cache.shards", "1", "The number of servers that a cache is split over"},
    };
    for (const Parameter& parameter : policy_parameters())
        keys.push_back(
            {std::string(parameter.key),
             parameter.fallback == Parameter::varies ? "" : std::to_string(parameter.fallback),
             std::string(parameter.help)});
    keys.push_back({"cache.admit", "'all'", "The classes that a cache takes"});
    keys.push_back({"cache.partition", "", "The share of a cache that each class has to itself",
                    "cache.tier"});
    keys.push_back({"cache.total", "",
                    "What all caches hold: objects, bytes or a share of the catalogue",
                    "cache.capacity cache.tier"});
    keys.push_back({"cache.placement", "'uniform'", "How cache.total is divided among the caches",
                    "", "cache.total"});
    keys.push_back({"cache.resized", "'auto'",
                    "Whether a request for more bytes than are stored misses", "",
                    "workload.trace"});
    keys.push_back({"cache.ranges", "'separate'",
                    "Whether each range is cached by itself, or its whole object is", "",
                    "workload.trace"});
    for (const std::string tier : {"cache.tier.", "node.tier."}) {
        keys.insert(keys.end(), {{tier + "capacity", "", "What the tier holds"},
                                 {tier + "read_rate", "", "How fast the tier reads"},
                                 {tier + "write_rate", "", "How fast the tier writes"},
                                 {tier + "admit_cost", "", "The penalty for an insertion"},
                                 {tier + "evict_cost", "", "The penalty for an eviction"}});
    }
    return keys;
}

std::vector<std::string> names_of_policies() {
    std::vector<std::string> names = policy_names();
    names.emplace_back(cost_aware_lfu);
    return names;
}

ByNode<NodeCache> read_caches(const Settings& settings, const Network& network,
                              const NodeTables& nodes, const Workload& workload) {
    const auto policy = [](const Value& value) { return value.one_of(names_of_policies()); };
    const Value* tiers = settings.find("cache.tier");
    const auto capacity = [](const Value& value) { return value.capacity(); };
    const auto policies = per_level(settings.at("cache.policy"), network.tree_levels(), policy);
    const auto capacities =
        needs_common_capacity(settings, network, nodes)
            ? per_level(settings.at("cache.capacity"), network.tree_levels(), capacity)
            : std::vector<Capacity>(policies.size());
    const auto parameters = read_parameters(settings, network.tree_levels());
    const auto plugin_values = read_plugin_cache_keys(settings, network.tree_levels());
    const auto shards = per_level(
        settings.at("cache.shards"), network.tree_levels(),
        [](const Value& value) { return static_cast<std::uint32_t>(value.count(1, max_shards)); });
    const auto admitted =
        per_level(settings.at("cache.admit"), network.tree_levels(),
                  [&](const Value& value) { return read_admitted(value, workload.class_names); });
    const Value* rules = settings.find("cache.resized");
    const auto resized = rules == nullptr
                             ? std::vector<ResizeRule>(policies.size())
                             : per_level(*rules, network.tree_levels(), [&](const Value& value) {
                                   return read_resized(value, workload);
                               });
    const Value* shares = settings.find("cache.partition");
    const auto partitions =
        shares == nullptr ? std::vector<std::vector<double>>(policies.size())
                          : per_level(*shares, network.tree_levels(), [&](const Value& value) {
                                return read_partition(value, workload.class_names);
                            });
    const bool has_rules =
        !nodes.empty() || std::ranges::any_of(http_keys("cache"), [&](const Key& key) {
            return settings.find(key.name) != nullptr;
        });
    ByNode<NodeCache> caches;
    for (NodeId node = 0; node < network.size(); ++node) {
        const std::uint32_t level = network.level_of(node);
        NodeCache cache{{policies[level], parameters[level], plugin_values[level]},
                        capacities[level],
                        admitted[level],
                        shards[level],
                        resized[level]};
        cache.partition = partitions[level];
        if (has_rules) read_server_rules(settings, network, nodes, node, cache);
        if (tiers != nullptr) read_tiers(*tiers, workload, cache);
        if (const Value* own = own_value(nodes, node, "policy")) cache.policy.name = policy(*own);
        if (const Value* own = own_value(nodes, node, "shards"))
            cache.shards = own->count(1, max_shards);
        if (const Value* own = own_value(nodes, node, "tier")) read_tiers(*own, workload, cache);
        if (const Value* own = own_value(nodes, node, "capacity")) {
            cache.capacity = {capacity(*own).amount, capacity(*own).unit, cache.capacity.padding};
            cache.tiers.clear();
        }
        if (!network.has_cache(node)) {
            cache.capacity.amount = 0;
            cache.shards = 1;
            cache.tiers.clear();
        }
        caches.push_back(std::move(cache));
    }
    return caches;
}

void fit_tiers(const Settings& settings, const NodeTables& nodes, RunSpec& spec, Notes& notes) {
    // A device that takes no time outdoes any demand.
    constexpr double highest_read_rate = 1e8;
    const std::string& strategy = spec.strategy.name;
    const Strategy::Tiers use = row_named(strategy_table(), strategy).tiers;
    bool are_dropped = false;
    spec.caches.edit([&](NodeId node, NodeCache& cache) {
        const bool goes_by_costs = cache.policy.name == cost_aware_lfu;
        if (use == Strategy::Tiers::as_one_cache) {
            are_dropped |= !std::exchange(cache.tiers, {}).empty();
            if (!goes_by_costs) return;
            const Value* own = own_value(nodes, node, "policy");
            (own != nullptr ? *own : settings.at("cache.policy"))
                .fail(fmt::format("\"cost-lfu\" weighs the rates and costs of tiers, which {} does "
                                  "not have; try \"lfu\"",
                                  quote(strategy)));
        }
        const bool goes_by_rates = use == Strategy::Tiers::everywhere;
        if (cache.tiers.empty() && cache.capacity.amount > 0 && (goes_by_costs || goes_by_rates))
            cache.tiers = {{cache.capacity.amount}};
        for (Tier& tier : cache.tiers) {
            if (!cache.partition.empty())
                settings.at("cache.partition")
                    .fail(
                        "a cache of tiers has no partitions, and \"vip\" and \"cost-lfu\" have "
                        "tiers");
            if (goes_by_rates && tier.read.per_second == 0) tier.read_rate = highest_read_rate;
        }
    });
    if (are_dropped)
        notes.push_back(
            fmt::format("warning: {} takes a node's tiers as one cache, without their rates and "
                        "costs; give the node a plain capacity, or use an on-path strategy",
                        quote(strategy)));
}

}  // namespace cachenet
