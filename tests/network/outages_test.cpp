#include "network/outages.hpp"

#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// Returns a tree, or a graph with several origins and with users at some of its nodes.
Network network_for_outages(Dice& dice) {
    if (dice.one_in(2)) {
        std::vector<std::uint64_t> levels{dice.between(1, 3)};
        std::vector<Link> above(dice.between(1, 4));
        while (levels.size() < above.size())
            levels.insert(levels.begin(), levels.front() * dice.between(1, 4));
        for (Link& link : above) link.delay = Time{dice.between(0, 2)};
        return Network::tree(levels, above, Time{0});
    }
    Topology topology;
    Roles roles;
    for (NodeId node = 0, size = dice.between(2, 20); node < size; ++node) {
        topology.names.push_back(std::to_string(node));
        std::set<NodeId> others;
        for (auto links = dice.between(1, 2); node > 0 && links > 0; --links)
            others.insert(dice.between(0, node - 1));
        for (const NodeId other : others)
            topology.links.push_back({other, node, Time{dice.between(0, 2)}, {}});
        if (node == 1 || !dice.one_in(4)) roles.requesters.push_back(node);
        if (node == 0 || dice.one_in(4)) roles.origins.push_back(node);
    }
    const Routing routing = dice.one_in(2) ? Routing::fewest_hops : Routing::least_delay;
    return Network::graph(std::move(topology), std::move(roles), routing, Time{0});
}

constexpr Time last_change{40};

std::vector<Outage> random_outages(Dice& dice, const Network& network) {
    std::vector<Outage> outages;
    const std::uint64_t longest_up = dice.between(0, 60);
    const std::uint64_t longest_down = dice.between(1, 40);
    const auto add = [&](Outage outage, std::uint64_t rarity) {
        for (Time now{0}; now < last_change; now = outage.end) {
            outage.start = now + Time{dice.between(0, rarity * longest_up)};
            outage.end = outage.start + Time{dice.between(1, longest_down)};
            if (outage.end >= last_change) outage.end = never;
            outage.failover =
                dice.one_in(5) ? Outage::Failover::upstream : Outage::Failover::nearest;
            if (outage.start < last_change) outages.push_back(outage);
        }
    };
    for (NodeId node = 0; node < network.size(); ++node) add({.node = node}, 1);
    for (std::uint32_t link = 0; link < network.links().size(); ++link) add({.link = link}, 10);
    return outages;
}

/// The rules of docs/concepts/http.md, with a scan of all outages and a table of all distances.
struct NaiveOutages {
    using Distance = std::pair<Time, std::uint32_t>;

    const Network& network;
    const std::vector<Outage>& outages;

    const Outage* find(Time now, NodeId node, std::optional<std::uint32_t> link = {}) const {
        for (const Outage& one : outages) {
            if (one.node == node && one.link == link && one.start <= now && now < one.end)
                return &one;
        }
        return nullptr;
    }

    /// By Bellman and Ford. The origin of a tree comes after the nodes.
    std::vector<Distance> distances_from(NodeId node) const {
        std::vector<Distance> all(network.size() + 1, {Time{1000}, 0});
        all[node] = {};
        for (std::vector<Distance> before; before != all;) {
            before = all;
            for (const Link& link : network.links()) {
                const NodeId other = std::min(link.b, network.size());
                for (const auto& [a, b] : {std::pair(link.a, other), std::pair(other, link.a)})
                    all[a] = std::min(all[a], {all[b].first + link.delay, all[b].second + 1});
            }
        }
        return all;
    }

    std::optional<std::pair<NodeId, Time>> stand_in(Time now, NodeId node) const {
        const Outage* outage = find(now, node);
        if (outage == nullptr || outage->failover != Outage::Failover::nearest) return {};
        const std::vector<Distance> distances = distances_from(node);
        std::optional<NodeId> best;
        for (NodeId step = 1; step < network.size(); ++step) {
            const NodeId other = (node + step) % network.size();
            if (network.has_users(other) && find(now, other) == nullptr &&
                (!best || distances[other] < distances[*best]))
                best = other;
        }
        if (!best) return {};
        return std::pair(*best, distances[*best].first);
    }
};

/// Returns for each node the lowest one that the pairs connect it to, and whether it fails over.
std::vector<std::pair<NodeId, bool>> groups_of(const Outages::Failovers& pairs, NodeId size) {
    std::vector<std::pair<NodeId, bool>> groups(size);
    for (NodeId node = 0; node < size; ++node) groups[node].first = node;
    for (decltype(groups) before; before != groups;) {
        before = groups;
        for (const auto& [a, b] : pairs) {
            groups[a].first = groups[b].first = std::min(groups[a].first, groups[b].first);
            groups[a].second = true;
        }
    }
    return groups;
}

TEST(Outages, StandInsAndTheirGroupsAreThoseOfANaiveSearch) {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        Dice dice(seed);
        const Network network = network_for_outages(dice);
        const std::vector<Outage> schedule = random_outages(dice, network);
        const Outages outages(network, schedule);
        const NaiveOutages naive{network, schedule};
        Outages::Failovers all;
        for (Time now{0}; now < last_change; ++now) {
            for (const NodeId node : network.requesters()) {
                const auto expected = naive.stand_in(now, node);
                const auto found = outages.stand_in_for(outages.phase_at(now), node);
                ASSERT_EQ(found.has_value(), expected.has_value()) << seed;
                if (!found) continue;
                ASSERT_EQ(std::pair(found->node, found->delay), expected) << seed;
                all.emplace(node, found->node);
            }
        }
        ASSERT_EQ(groups_of(outages.failovers(), network.size()), groups_of(all, network.size()))
            << seed;
    }
}

TEST(Outages, ADetourIsTheBestRouteOverWhatIsUp) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        Dice dice(seed);
        const Network network = network_for_outages(dice);
        if (network.is_tree()) continue;
        const std::vector<Outage> schedule = random_outages(dice, network);
        const Outages outages(network, schedule);
        const NaiveOutages naive{network, schedule};
        for (Time now{0}; now < last_change; ++now) {
            const auto is_open = [&](Neighbour hop) {
                return !naive.find(now, hop.node) && !naive.find(now, no_node, hop.arc / 2);
            };
            const OriginId origin = dice.between(0, network.origins().size() - 1);
            const std::vector<Route> routes = network.routes_to(network.origins()[origin], is_open);
            for (NodeId node = 0; node < network.size(); ++node) {
                const std::span<const Neighbour> next = network.neighbours(node);
                const std::uint32_t port = outages.way_on(outages.phase_at(now), node, origin, 0);
                const NodeId usual = is_open(next[0]) ? next[0].node : no_node;
                ASSERT_EQ(port == Outages::no_way ? no_node : next[port].node,
                          routes[node].next != no_node ? routes[node].next : usual)
                    << seed;
            }
        }
    }
}

TEST(Outages, EdgesThatFailOneAfterAnotherNeedFewPairs) {
    const Network tree = Network::tree({4000, 40, 1}, std::vector<Link>(3), Time{0});
    std::vector<Outage> schedule(3000);
    for (NodeId edge = 0; edge < schedule.size(); ++edge)
        schedule[edge] = {.node = edge, .start = Time{edge}};
    const Outages outages(tree, schedule);
    EXPECT_EQ(outages.stand_in_for(outages.phase_at(Time{2500}), 7)->node, 2501U);
    // Each edge has had every later one as its stand-in, which makes 4.5 million pairs in all.
    EXPECT_LE(outages.failovers().size(), 3 * schedule.size());
}

}  // namespace
}  // namespace cachenet::test
