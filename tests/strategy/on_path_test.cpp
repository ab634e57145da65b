#include "support/naive_cache.hpp"
#include "support/random_tree.hpp"

namespace cachenet::test {
namespace {

Expected hop_by_hop(const RandomTree& tree, const std::string& strategy,
                    const std::string& policy) {
    std::vector<NaiveCache> caches;
    for (std::size_t level = 0; level < tree.levels.size(); ++level) {
        const bool used = strategy != "none" && (strategy != "edge" || level == 0);
        for (std::uint64_t i = 0; i < tree.levels[level]; ++i) {
            const RandomStream random({}, Purpose::eviction, caches.size());
            caches.emplace_back(
                CacheConfig{{policy, 2, 50, 3}, {used ? tree.capacities[level] : 0}, {}, random});
        }
    }
    Expected expected(tree);
    for (const Message& request : tree.requests) {
        const std::vector<NodeId> path = tree.path(request.node);
        std::vector<Verdict> misses;
        for (const NodeId node : path) {
            const Verdict verdict = caches[node].lookup(request.entry());
            if (verdict == Verdict::hit) break;
            misses.push_back(verdict);
        }
        expected.serve(request, path, misses.size());
        for (std::size_t level = 0; level < misses.size(); ++level) {
            if (misses[level] != Verdict::wanted ||
                (strategy == "lcd" && level + 1 < misses.size()))
                continue;
            NaiveCache& cache = caches[path[level]];
            const std::uint64_t evictions = cache.usage.evictions;
            cache.insert(request.entry());
            expected.insertions[path[level]] += request.measured;
            expected.evictions[path[level]] +=
                request.measured * (cache.usage.evictions - evictions);
        }
    }
    return expected;
}

TEST(IndependentCaches, MatchANaiveModelHopByHop) {
    for (std::uint64_t seed = 0; seed < 120; ++seed) {
        RandomTree tree(seed);
        const std::string strategy = tree.dice.pick({"none", "edge", "lce", "lce", "lcd", "lcd"});
        const std::string policy =
            tree.dice.pick({"lru", "fifo", "random", "lfu", "k-hit", "k-lru", "climb"});
        SCOPED_TRACE(fmt::format("seed {}, {}, {}", seed, strategy, policy));
        hop_by_hop(tree, strategy, policy)
            .check(simulate(
                tree.keys + Overrides{"strategy.name=" + strategy, "cache.policy=" + policy}, 1,
                tree.dice.between(1, 999)));
    }
}

TEST(IndependentCaches, UnderLcpCopyWithTheGivenProbability) {
    const Outcome run = simulate({"run.requests=1e5", "topology.levels=[1,1]",
                                  "workload.objects=1e12", "workload.zipf=0", "cache.capacity=10",
                                  "strategy.name=lcp", "strategy.probability=0.3"});
    EXPECT_THAT(run.reals("nodes/insertions"), testing::Each(DoubleNear(30'000, 600)));
    EXPECT_NE(run.counts("nodes/insertions")[0], run.counts("nodes/insertions")[1]);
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
        return simulate_file(shipped("big-tree.toml"),
                             {"run.requests=2e4", "strategy.name=" + name})
            .counts("objects/requests");
    };
    for (const char* name : {"lcp", "lcd", "big"})
        EXPECT_EQ(requests(name), requests("none")) << name;
}

}  // namespace
}  // namespace cachenet::test
