#include <cmath>

#include <fmt/format.h>

#include "cache/shards.hpp"
#include "core/text.hpp"
#include "scenario/sections.hpp"

namespace cachenet {
namespace {

/// Returns null if the scenario lacks the key.
const Value* value_at_level(const Settings& settings, const char* key, const Network& network,
                            NodeId node) {
    const Value* const value = settings.find(key);
    if (value == nullptr) return nullptr;
    return per_level(*value, network.tree_levels(),
                     [](const Value& one) { return &one; })[network.level_of(node)];
}

std::uint32_t servers_for(const Capacity& capacity, const Value& each) {
    const Capacity server = each.capacity();
    if (server.amount == 0 || server.is_unlimited()) each.expected("the capacity of one server");
    if (capacity.amount == 0 || capacity.is_unlimited()) return 1;
    if (server.unit != capacity.unit)
        each.fail("a server and its cache must both count objects, or both bytes");
    const double servers =
        std::round(static_cast<double>(capacity.amount) / static_cast<double>(server.amount));
    if (servers > max_shards) each.fail("makes more than 1,024 servers at one node");
    return std::max(static_cast<std::uint32_t>(servers), 1U);
}

void split_off_ram(double share, const Workload& workload, NodeCache& cache) {
    Capacity& whole = cache.capacity;
    if (share == 0 || whole.amount == 0 || whole.is_unlimited() || !cache.tiers.empty()) return;
    // Tiers of objects of one size count objects.
    if (workload.one_size) {
        whole.amount /= whole.weight(*workload.one_size);
        whole.unit = Capacity::Unit::objects;
    }
    const auto ram = static_cast<std::uint64_t>(share * static_cast<double>(whole.amount));
    cache.tiers = {{ram}, {whole.amount - ram}};
    cache.has_ram_tier = true;
}

void check_outages_of_shards(const Settings& settings, const RunSpec& spec) {
    const Value::List& tables = settings.tables("outage");
    for (std::size_t i = 0; i < tables.size(); ++i) {
        const Outage& outage = spec.outages[i];
        if (!outage.shard) continue;
        const Value& value = tables[i].at("shard");
        const std::uint32_t shards = spec.caches[outage.node].shards;
        if (*outage.shard >= shards)
            value.fail(fmt::format("{} has {}", quote(spec.network.name_of(outage.node)),
                                   counted(shards, "shard")));
        const auto is_down_too = [&](const Outage& other) {
            return other.shard && other.node == outage.node && other.start <= outage.start &&
                   outage.start < other.end;
        };
        if (std::ranges::count_if(spec.outages, is_down_too) == shards)
            value.fail("leaves the node no shard; for an outage of the whole node, remove this");
    }
}

}  // namespace

std::vector<Key> server_keys() {
    return {
        {"cache.server_capacity", "", "What one server holds; the shards follow from it"},
        {"cache.server_bandwidth", "", "The most that one server can send"},
        {"cache.bounded_load", "", "How many times the mean load a shard takes at most"},
        {"cache.ram_share", "", "The share of a capacity that is a first tier", "cache.tier"},
    };
}

void read_servers(const Settings& settings, const NodeTables& nodes, RunSpec& spec) {
    if (settings.has_any(server_keys())) {
        spec.caches.edit([&](NodeId node, NodeCache& cache) {
            const auto value_of = [&](const char* key) {
                return value_at_level(settings, key, spec.network, node);
            };
            if (const Value* each = value_of("cache.server_capacity");
                each && !own_value(nodes, node, "shards"))
                cache.shards = servers_for(cache.capacity, *each);
            if (const Value* rate = value_of("cache.server_bandwidth")) {
                const double size = spec.workload.mean_size;
                cache.server_bandwidth = rate->bandwidth().per_second == 0
                                             ? 0
                                             : rate->bandwidth().objects_per_second(size) * size;
            }
            if (const Value* bound = value_of("cache.bounded_load");
                bound && !bound->is("unlimited"))
                cache.bounded_load = bound->real(1, 1e6);
            if (const Value* share = value_of("cache.ram_share"))
                split_off_ram(share->real(0, 1), spec.workload, cache);
        });
    }
    check_outages_of_shards(settings, spec);
}

bool read_shard_series(const Settings& settings, const RunSpec& spec, double steps) {
    const Value& value = settings.at("output.shards");
    double servers = 0;
    for (NodeId node = 0; node < spec.network.size(); ++node) servers += spec.counted_shards(node);
    // Counting takes a few percent of a plain run's time, and little of one under HTTP's rules.
    const bool is_wanted =
        !value.is("auto") ? value.flag()
                          : settings.find("cache.server_bandwidth") != nullptr ||
                                (servers <= (spec.http ? 4096 : 256) && servers * steps <= 1e7);
    if (is_wanted && servers * steps > 1e8) {
        value.fail(fmt::format(
            "{:.0f} servers with about {:.2g} steps are too many; raise output.interval", servers,
            steps));
    }
    return is_wanted && servers > 0;
}

}  // namespace cachenet
