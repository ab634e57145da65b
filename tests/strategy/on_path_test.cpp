#include <fmt/format.h>

#include "core/table.hpp"
#include "strategy/strategy_table.hpp"
#include "support/naive_cache.hpp"
#include "support/random_network.hpp"

namespace cachenet::test {
namespace {

Expected hop_by_hop(const RandomNetwork& network, const std::string& strategy,
                    const std::string& policy) {
    std::vector<NaiveCache> caches;
    for (NodeId node = 0; node < network.size; ++node) {
        caches.emplace_back(CacheConfig{policy_with(policy, 2, 50, 3),
                                        {network.capacities[node]},
                                        {},
                                        {{}, Purpose::eviction, node}});
    }
    Expected expected(network);
    for (const Message& request : network.requests) {
        const std::vector<NodeId> way = network.way(request.node, request.object);
        std::size_t server = way.size() - 1;
        std::vector<std::pair<NodeId, Verdict>> misses;
        for (const std::size_t at : network.caches_on(way)) {
            if (strategy == "none" || (strategy == "edge" && !misses.empty())) break;
            const Verdict verdict = caches[way[at]].lookup(request.entry());
            if (verdict == Verdict::hit) {
                server = at;
                break;
            }
            if (strategy != "lcd" || network.capacities[way[at]] > 0)
                misses.emplace_back(way[at], verdict);
        }
        expected.serve(request, way, server);
        for (const auto& [node, verdict] : misses) {
            if (verdict != Verdict::wanted || (strategy == "lcd" && node != misses.back().first))
                continue;
            const std::uint64_t evictions = caches[node].usage.evictions;
            caches[node].insert(request.entry());
            expected.insertions[node] += request.measured;
            expected.evictions[node] +=
                request.measured * (caches[node].usage.evictions - evictions);
        }
    }
    return expected;
}

TEST(IndependentCaches, MatchANaiveModelHopByHop) {
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        RandomNetwork network(seed, false);
        const std::string strategy =
            network.dice.pick({"none", "edge", "lce", "lce", "lcd", "lcd"});
        const std::string policy = network.dice.pick(replacing_policies());
        SCOPED_TRACE(fmt::format("seed {}, {}, {}", seed, strategy, policy));
        const Overrides keys =
            network.keys() + Overrides{"strategy.name=" + strategy, "cache.policy=" + policy};
        hop_by_hop(network, strategy, policy)
            .check(simulate(keys, 1, network.dice.between(1, 999)));
    }
}

TEST(IndependentCaches, PassOverACacheThatCouldNotHoldTheObject) {
    const Overrides demand{"run.requests=2e4", "workload.rate=1",
                           "workload.class=[{name='a',share=0.5,objects=500,zipf=0.8,size=10},"
                           "{name='b',share=0.5,objects=500,zipf=0.8,size=10}]"};
    const std::vector<Overrides> useless_parents{
        {"cache.capacity=[50,0]"},
        {"cache.capacity=[50,'9 B']"},
        {"cache.capacity=[50,'60 B']", "cache.shards=[1,8]"},
        {"cache.capacity=50", "cache.admit=['all',[]]"}};
    for (const char* timing : {"run.timing=instant", "run.timing=timed"}) {
        const Overrides keys = demand + Overrides{timing, "strategy.name=lcd"};
        const std::uint64_t hits =
            simulate(keys +
                     Overrides{"topology.levels=[2]", "topology.delay=0", "cache.capacity=50"})
                .count("summary/hits");
        EXPECT_GT(hits, 2000);
        for (const Overrides& parent : useless_parents) {
            const Outcome run =
                simulate(keys + Overrides{"topology.levels=[2,1]", "topology.delay=0"} + parent);
            EXPECT_THAT(run.counts("levels/hits"), ElementsAre(hits, 0)) << parent.back();
        }
    }
    const Overrides probcache = demand + Overrides{"strategy.name=probcache"};
    EXPECT_EQ(simulate(probcache + Overrides{"topology.levels=[1,1,1]", "cache.capacity=[50,0,0]"})
                  .count("summary/hits"),
              simulate(probcache + Overrides{"topology.levels=[1]", "cache.capacity=50"})
                  .count("summary/hits"));
}

TEST(IndependentCaches, UnderLcpCopyWithTheGivenProbability) {
    const Outcome run = simulate({"run.requests=1e5", "topology.levels=[1,1]",
                                  "workload.objects=1e12", "workload.zipf=0", "cache.capacity=10",
                                  "strategy.name=lcp", "strategy.probability=0.3"});
    EXPECT_THAT(run.reals("nodes/insertions"), testing::Each(DoubleNear(30'000, 600)));
    EXPECT_NE(run.counts("nodes/insertions")[0], run.counts("nodes/insertions")[1]);
}

TEST(IndependentCaches, UnderProbCacheServeTheSharesThatIcarusDoes) {
    for (const char* timing : {"run.timing=instant", "run.timing=timed"}) {
        std::vector<double> shares =
            simulate({timing, "run.requests=5e6", "run.warmup=1e5", "topology.levels=[1,1,1,1]",
                      "workload.objects=100", "workload.zipf=1", "workload.rate=1",
                      "cache.capacity=10", "strategy.name=probcache"})
                .shares();
        shares.pop_back();
        EXPECT_THAT(shares, Pointwise(DoubleNear(0.005), {0.448, 0.120, 0.092, 0.065})) << timing;
    }
}

TEST(IndependentCaches, UnderStaticHoldWhatTheEdgesBelowAskForMost) {
    const Outcome run =
        simulate({"run.requests=2e5", "topology.levels=[2,1]", "workload.objects=1e4",
                  "workload.zipf=3", "workload.ranking=shuffled", "cache.capacity=[0,2]",
                  "cache.policy=static", "strategy.name=lce"});
    EXPECT_NEAR(run.real("summary/hit_ratio"), 1 / 1.2020569, 0.004);  // Each edge's first object.
    EXPECT_EQ(run.count("summary/insertions"), 0);
}

TEST(Strategies, SeeTheSameRequests) {
    const auto requests = [](const std::string& name) {
        return simulate_file(
                   shipped("big-tree.toml"),
                   {"run.requests=2e4", "run.warmup=100", "strategy.name=" + name,
                    name == "vip" ? "run.timing=timed" : "run.timing=instant", "strategy.slot=10"})
            .counts("objects/requests");
    };
    for (const std::string& name : names_in(strategy_table()))
        EXPECT_EQ(requests(name), requests("none")) << name;
}

}  // namespace
}  // namespace cachenet::test
