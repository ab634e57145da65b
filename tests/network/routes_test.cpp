#include "network/routes.hpp"

#include <numeric>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

using Length = std::pair<std::int64_t, std::uint32_t>;  // Delay, if it counts, and hops.

/// A connected graph in which every node is an origin.
Network random_graph(Dice& dice, NodeId nodes, Routing routing,
                     std::vector<NodeId> requesters = {}) {
    Topology topology;
    std::set<std::pair<NodeId, NodeId>> pairs;
    for (NodeId node = 0; node < nodes; ++node) {
        topology.names.push_back(std::to_string(node));
        for (auto links = dice.between(1, 3); node > 0 && links > 0; --links)
            pairs.emplace(dice.skewed(node) - 1, node);
    }
    for (const auto& [a, b] : pairs) topology.links.push_back({a, b, Time{dice.between(1, 3)}, {}});
    std::vector<NodeId> all(nodes);
    std::iota(all.begin(), all.end(), 0);
    return Network::graph(std::move(topology),
                          {requesters.empty() ? all : std::move(requesters), all, all}, routing,
                          Time{0});
}

Length over(const Network& network, ArcId arc, Length rest, Routing routing) {
    return {rest.first + (routing == Routing::least_delay ? network.link_of(arc).delay.count() : 0),
            rest.second + 1};
}

/// By Bellman and Ford.
std::vector<Length> lengths_to(const Network& network, NodeId target, Routing routing) {
    std::vector<Length> lengths(network.size(), {1'000'000, 0});
    lengths[target] = {0, 0};
    for (std::vector<Length> before; before != lengths;) {
        before = lengths;
        for (NodeId node = 0; node < network.size(); ++node) {
            for (const auto [other, arc] : network.neighbours(node))
                lengths[node] =
                    std::min(lengths[node], over(network, arc, lengths[other], routing));
        }
    }
    return lengths;
}

TEST(Network, KnowsItsLongestRoutes) {
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        Dice dice(seed);
        const Routing routing = seed % 4 > 0 ? Routing::fewest_hops : Routing::least_delay;
        const Network network = random_graph(dice, dice.between(250, 330), routing, {0, 2});
        std::uint32_t longest = 0;
        std::uint32_t farthest = 0;
        for (NodeId origin = 0; origin < network.size(); ++origin) {
            const std::vector<Length> lengths = lengths_to(network, origin, routing);
            for (const Length& length : lengths) longest = std::max(longest, length.second);
            farthest = std::max({farthest, lengths[0].second, lengths[2].second});
        }
        ASSERT_LT(farthest, longest);
        EXPECT_EQ(network.longest_route(), longest);
        EXPECT_EQ(network.farthest_origin(), farthest);
        EXPECT_EQ(network.levels(), farthest);
    }
}

TEST(RouteTable, HasTheFirstOfTheShortestRoutesAndAllTheOthers) {
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
        Dice dice(seed);
        const Routing routing = seed % 2 == 0 ? Routing::fewest_hops : Routing::least_delay;
        const Network network = random_graph(dice, seed < 4 ? 21 : 300, routing);
        // In the larger graphs, the table is found by searches from these.
        const std::vector<NodeId> some{7, 19, network.size() - 1};
        const RouteTable table(network, some, true);
        const Routes routes(network);
        for (OriginId origin = 0; origin < network.size(); ++origin) {
            const std::vector<Length> lengths = lengths_to(network, origin, routing);
            for (const NodeId node : some) {
                const RouteTable::Column column(table, node);
                ASSERT_EQ(column.toward(origin).hops, lengths[node].second);
                ASSERT_EQ(routes.way(node, no_node, origin).hops, lengths[node].second);
                std::vector<std::uint32_t> ports;
                for (std::uint32_t port = 0; port < network.neighbours(node).size(); ++port) {
                    const auto [other, arc] = network.neighbours(node)[port];
                    if (over(network, arc, lengths[other], routing) == lengths[node])
                        ports.push_back(port);
                    ASSERT_EQ(column.is_on_the_way(port, origin),
                              !ports.empty() && ports.back() == port);
                    ASSERT_EQ(column.is_on_its_way(port, origin),
                              over(network, arc, lengths[node], routing) == lengths[other]);
                }
                if (node == origin) continue;
                ASSERT_EQ(column.toward(origin).port, ports.at(0));
                ASSERT_EQ(routes.next_hop(node, origin).arc,
                          network.neighbours(node)[ports[0]].arc);
            }
        }
    }
}

}  // namespace
}  // namespace cachenet::test
