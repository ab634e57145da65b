#include "strategy/cloud/options.hpp"

namespace cachenet::cloud {
namespace {

Options::Weights read_weights(const Value& table, Keys& keys) {
    const RunSpec& spec = keys.spec();
    const std::vector<NodeId>& nodes = spec.network.requesters();
    const bool is_unlimited = std::all_of(nodes.begin(), nodes.end(), [&](NodeId node) {
        return !spec.network.has_cache(node) || spec.caches[node].capacity.is_unlimited();
    });
    Value::Table resolved;
    const auto weight = [&](const char* name, double fallback) {
        const Value* given = table.find(name);
        const double value = given != nullptr ? given->real(0, 1e6) : fallback;
        resolved.members.push_back({value, name});
        return value;
    };
    // Beside weights such as 0.4 and 0.6, a default of 1 would be a surprise.
    const auto is_positive = [](const Value& one) { return one.real(0, 1e6) > 0; };
    const double others =
        std::any_of(table.members().begin(), table.members().end(), is_positive) ? 0 : 1;
    const Options::Weights weights{weight("availability", others),
                                   weight("space", is_unlimited ? 0 : others),
                                   weight("consistency", others), weight("frequency", others)};
    if (weights.availability + weights.space + weights.consistency + weights.frequency == 0)
        table.fail("no weight is above 0");
    keys.resolve("strategy.weights", resolved);
    return weights;
}

}  // namespace

void Options::declare(Keys& keys) {
    keys.count(size, {"strategy.cloud_size", "10", "The number of members in a cloud"}, 1,
               max_size);
    keys.count(
        landmarks,
        {"strategy.landmarks", "4", "The nodes by whose distance a graph's clouds are formed"}, 1,
        100);
    keys.time(peer_delay,
              {"strategy.peer_delay", "'1 ms'",
               "The one-way delay between two members of a cloud or a group in a tree"},
              Time{0}, Link::longest_delay);
    keys.choice(is_dynamic,
                {"strategy.hashing", "'dynamic'", "How documents get their beacon points"},
                {"static", "dynamic"});
    keys.count(ring_size, {"strategy.ring_size", "2", "The members of a beacon ring"}, 1, max_size);
    keys.count(ring_range, {"strategy.ring_range", "1000", "The hash values of a beacon ring"}, 1,
               1'000'000);
    keys.time(cycle, {"strategy.cycle", "'1 h'", "How often rings are balanced, and counts halve"},
              std::chrono::microseconds{1}, latest_time / 4);
    keys.flag(load_detail,
              {"strategy.load_detail", "true", "Whether rings go by the load of each hash value"});
    keys.choice(placement,
                {"strategy.placement", "'utility'", "Which members of a cloud store a document"},
                {"adhoc", "beacon", "utility"});
    keys.real(threshold, {"strategy.threshold", "0.5", "The utility above which a copy is stored"},
              0, 1);

    keys.assume("strategy.weights", [] { return Value::Table{}; });
    keys.declare({"strategy.weights", "", "The weights of the components of a copy's utility"},
                 [&](const Value& table) { weights = read_weights(table, keys); });
    keys.declare(
        {"strategy.weights.availability", "", "The weight of having few copies in the cloud"});
    keys.declare({"strategy.weights.space", "", "The weight of having room to spare"});
    keys.declare(
        {"strategy.weights.consistency", "", "The weight of having more requests than updates"});
    keys.declare({"strategy.weights.frequency", "",
                  "The weight of having more requests than other documents"});
    // `strategy.failures` is read with the outages, in scenario/http_section.cpp.
    keys.declare({"strategy.failures", "[]", "Outages of nodes that last to the end"});
    keys.declare({"strategy.failures.node", "", "The node that fails"});
    keys.declare({"strategy.failures.at", "", "When the node fails"});
    keys.declare_for_nodes(
        {"node.capability", "", "The node's weight as a beacon point"},
        [&](NodeId node, const Value& value) { capabilities[node] = value.real(1e-6, 1e6); });

    if (keys.spec().network.is_tree()) {
        keys.unused("strategy.landmarks", "in a tree, neighbours form a cloud");
    } else {
        keys.unused("strategy.peer_delay", "in a graph, members reach each other over its links");
    }
    if (!is_dynamic) {
        keys.unused("strategy.ring_size strategy.ring_range strategy.load_detail node.capability",
                    "static hashing has no rings");
    }
    if (placement != Placement::utility)
        keys.unused("strategy.threshold strategy.weights", "only placement by utility has it");
}

}  // namespace cachenet::cloud
