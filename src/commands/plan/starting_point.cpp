#include "commands/plan/starting_point.hpp"

#include <fmt/format.h>

#include "commands/plan/recommendation.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet::planning {

std::vector<NodeId> nodes_to_resize(const Variant& variant, const std::vector<Family>& families,
                                    const Targets& target) {
    const Settings& settings = variant.settings();
    const Network& network = variant.spec().network;
    if (settings.find("cache.total") || settings.find("search.total")) return {};
    const NodeTables tables = read_node_tables(settings, network);
    std::vector<NodeId> resized;
    for (std::uint32_t level = 0; level < network.tree_levels(); ++level) {
        const std::vector<Axis> axes =
            families.empty() ? std::vector<Axis>{} : families.front().axes;
        if (families.empty() ? level != target.level : axes.empty() || axes[level].most == 0)
            continue;
        std::vector<NodeId> own;
        bool has_others = false;
        for (NodeId node = 0; node < network.size(); ++node) {
            if (network.level_of(node) != level || !network.has_cache(node)) continue;
            if (own_value(tables, node, "capacity")) own.push_back(node);
            has_others |= !own_value(tables, node, "capacity");
        }
        if (!has_others || (level == 0 && sizes_each_node(settings)))
            resized.insert(resized.end(), own.begin(), own.end());
    }
    return resized;
}

bool has_default_warmup(const Variant& variant) {
    const Workload& workload = variant.spec().workload;
    const bool is_log = workload.traits.has_times &&
                        (workload.traits.is_web_log || workload.traits.times_are_dates);
    // A short log is usually written by hand, and means all of its requests to count.
    return is_log && workload.trace_records >= 1000 &&
           variant.settings().is_default("run.warmup") && !workload.requests && !workload.duration;
}

Time default_warmup(const Variant& variant) {
    const Time third = length_of_trace(variant.spec().workload).end / 3;
    return std::min<Time>(std::chrono::floor<std::chrono::seconds>(third), std::chrono::hours{24});
}

std::unique_ptr<Variant> starting_point(const Variant& variant, const std::vector<Family>& families,
                                        const Targets& target, std::optional<Time> warmup) {
    const Network& network = variant.spec().network;
    std::set<std::string> resized;
    for (const NodeId node : nodes_to_resize(variant, families, target))
        resized.insert(network.name_of(node));
    Design additions;
    if (warmup > Time{0})
        additions.push_back(fmt::format("run.warmup = \"{} s\"", in_seconds(*warmup)));
    if (target.survives != Survives::nothing) additions.emplace_back("output.node_series = true");
    return variant.changed([&](Settings& settings) {
        for (const Value& value : values_of(additions)) settings.apply({value});
        if (resized.empty()) return;
        Value nodes = settings.at("node");
        auto& tables = std::get<Value::List>(nodes.data);
        for (Value& table : tables) {
            if (!resized.contains(table.at("name").label())) continue;
            std::erase_if(std::get<Value::Table>(table.data).members,
                          [](const Value& member) { return member.name == "capacity"; });
        }
        std::erase_if(tables, [](const Value& table) { return table.members().size() == 1; });
        settings.remove("node");
        if (!tables.empty()) settings.apply({nodes});
    });
}

}  // namespace cachenet::planning
