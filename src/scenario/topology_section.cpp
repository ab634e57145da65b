#include <fmt/core.h>

#include "core/text.hpp"
#include "scenario/sections.hpp"

namespace cachenet {
namespace {

constexpr Time longest_delay = std::chrono::hours{24};

std::vector<std::uint64_t> read_levels(const Value& value) {
    if (!value.is_list() || value.list().empty() || value.list().size() > Network::max_levels) {
        value.expected(fmt::format("a list of 1 to {} counts of caches, such as [4, 2, 1]",
                                   Network::max_levels));
    }
    std::vector<std::uint64_t> levels;
    std::uint64_t nodes = 0;
    for (const Value& item : value.list()) {
        const std::uint64_t count = item.count(1, Network::max_nodes);
        if (!levels.empty() && levels.back() % count != 0) {
            item.fail(fmt::format(
                "the {} of level {} do not divide evenly among the {} of level {}",
                counted(levels.back(), "cache"), levels.size(), grouped(count), levels.size() + 1));
        }
        levels.push_back(count);
        nodes += count;
    }
    if (nodes > Network::max_nodes) {
        value.fail(fmt::format("makes {}; the limit is {}", counted(nodes, "node"),
                               grouped(Network::max_nodes)));
    }
    return levels;
}

}  // namespace

Network read_network(const Settings& settings) {
    const auto delay = [](const Value& value) { return value.time(Time{0}, longest_delay); };
    const std::vector<std::uint64_t> levels = read_levels(settings.at("topology.levels"));
    return Network::tree(levels, per_level(settings.at("topology.delay"), levels.size(), delay),
                         delay(settings.at("topology.access_delay")));
}

NodeTables read_node_tables(const Settings& settings, const Network& network) {
    NodeTables tables;
    for (const Value& table : settings.tables("node")) {
        const Value& name = table.at("name");
        const auto node = network.find(name.label());
        if (!node) {
            name.fail(fmt::format("there is no node {}; did you mean {}?", excerpt(name.label()),
                                  quote(nearest(name.label(), network.names()))));
        }
        for (const char* key : {"rate", "objects", "zipf", "ranking", "pieces"}) {
            const Value* value = table.find(key);
            if (value != nullptr && !network.has_users(*node)) {
                value->fail(fmt::format("{} has no users of its own", quote(name.label())));
            }
        }
        tables.emplace(*node, &table);
    }
    return tables;
}

}  // namespace cachenet
