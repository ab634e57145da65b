#include <cmath>

#include "network/generators.hpp"
#include "scenario/sections.hpp"

namespace cachenet {

std::vector<Key> generator_keys() {
    return {
        {"topology.generate", "", "A made-up graph, by its kind",
         "topology.levels topology.names topology.links topology.file"},
        {"topology.nodes", "", "The number of nodes in a made-up graph", "", "topology.generate"},
        {"topology.columns", "", "The number of columns in a grid", "", "topology.generate"},
        {"topology.attach", "", "The links of each new node under Barabási and Albert", "",
         "topology.generate"},
        {"topology.alpha", "", "How far Waxman's links reach", "", "topology.generate"},
        {"topology.beta", "", "How dense Waxman's links are", "", "topology.generate"},
    };
}

Graph generate_graph(Settings& settings) {
    const std::string& kind =
        settings.at("topology.generate").one_of({"ring", "grid", "barabasi-albert", "waxman"});
    const NodeId nodes =
        settings.at("topology.nodes").count(2, kind == "waxman" ? 100'000 : Graph::max_nodes);
    // All replications have the same graph.
    const RandomStream random({settings.at("run.seed").count(0, INT64_MAX)}, Purpose::topology,
                              no_node);
    const auto value_of = [&](const std::string& key,
                              decltype(Value::data) fallback) -> const Value& {
        if (!settings.find(key)) settings.resolve(key, std::move(fallback));
        return settings.at(key);
    };
    if (kind != "grid") settings.unused("topology.columns", "the graph is no grid");
    if (kind != "barabasi-albert")
        settings.unused("topology.attach", "it is for \"barabasi-albert\"");
    if (kind != "waxman") settings.unused("topology.alpha topology.beta", "it is for \"waxman\"");
    if (kind == "ring") return generators::ring(nodes);
    if (kind == "grid") {
        const auto side = static_cast<std::int64_t>(std::ceil(std::sqrt(nodes)));
        return generators::grid(nodes, value_of("topology.columns", side).count(1, nodes));
    }
    if (kind == "barabasi-albert")
        return generators::barabasi_albert(
            nodes, value_of("topology.attach", std::int64_t{2}).count(1, 100), random);
    // With alpha = 0.15, a pair has a link with the probability 0.147 beta.
    const double for_six_links = std::min(6 / 0.147 / (nodes - 1), 1.0);
    const double alpha = value_of("topology.alpha", 0.15).real(1e-3, 1e3);
    return generators::waxman(nodes, alpha, value_of("topology.beta", for_six_links).real(1e-9, 1),
                              random);
}

}  // namespace cachenet
