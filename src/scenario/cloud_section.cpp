#include <fmt/format.h>

#include "core/text.hpp"
#include "scenario/sections.hpp"

namespace cachenet {
namespace {

CloudOptions::Weights read_utility_weights(Settings& settings, const RunSpec& spec) {
    const std::vector<NodeId>& nodes = spec.network.requesters();
    const bool is_unlimited = std::all_of(nodes.begin(), nodes.end(), [&](NodeId node) {
        return !spec.network.has_cache(node) || spec.caches[node].capacity.is_unlimited();
    });
    const Value* table = settings.find("strategy.weights");
    Value::Table resolved;
    const auto weight = [&](const char* name, double fallback) {
        const Value* given = table != nullptr ? table->find(name) : nullptr;
        const double value = given != nullptr ? given->real(0, 1e6) : fallback;
        resolved.members.push_back({value, name});
        return value;
    };
    // Beside weights such as 0.4 and 0.6, a default of 1 would be a surprise.
    const double others = table != nullptr && !table->members().empty() &&
                                  std::any_of(table->members().begin(), table->members().end(),
                                              [](const Value& one) { return one.real(0, 1e6) > 0; })
                              ? 0
                              : 1;
    const CloudOptions::Weights weights{weight("availability", others),
                                        weight("space", is_unlimited ? 0 : others),
                                        weight("consistency", others), weight("frequency", others)};
    if (weights.availability + weights.space + weights.consistency + weights.frequency == 0)
        table->fail("no weight is above 0");
    settings.resolve("strategy.weights", resolved);
    return weights;
}

std::vector<CloudOptions::Failure> read_failures(const Settings& settings, const Network& network) {
    std::vector<CloudOptions::Failure> failures;
    for (const Value& table : settings.tables("strategy.failures")) {
        const NodeId node = read_node(table.at("node"), network);
        if (!network.has_users(node)) {
            table.at("node").fail(
                fmt::format("{} has no users, so it is in no cloud", quote(network.names()[node])));
        }
        failures.push_back({table.at("at").time(), node});
    }
    std::stable_sort(failures.begin(), failures.end(),
                     [](const auto& a, const auto& b) { return a.at < b.at; });
    return failures;
}

}  // namespace

CloudOptions read_clouds(Settings& settings, const RunSpec& spec) {
    using enum CloudOptions::Placement;
    const std::string placement =
        settings.at("strategy.placement").one_of({"adhoc", "beacon", "utility"});
    return {
        .size = settings.at("strategy.cloud_size").count(1, CloudOptions::max_size),
        .landmarks = settings.at("strategy.landmarks").count(1, 100),
        .peer_delay = settings.at("strategy.peer_delay").time(Time{0}, Link::longest_delay),
        .is_dynamic = settings.at("strategy.hashing").one_of({"static", "dynamic"}) == "dynamic",
        .ring_size = settings.at("strategy.ring_size").count(1, CloudOptions::max_size),
        .ring_range =
            static_cast<std::uint32_t>(settings.at("strategy.ring_range").count(1, 1'000'000)),
        .cycle = settings.at("strategy.cycle").time(std::chrono::microseconds{1}, latest_time / 4),
        .load_detail = settings.at("strategy.load_detail").flag(),
        .placement = placement == "adhoc"    ? adhoc
                     : placement == "beacon" ? beacon
                                             : utility,
        .threshold = settings.at("strategy.threshold").real(0, 1),
        .weights = read_utility_weights(settings, spec),
        .failures = read_failures(settings, spec.network)};
}

}  // namespace cachenet
