#include "cache/shards.hpp"

#include <fmt/format.h>

#include "support/naive_cache.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Shards, AreCachesOfAnEvenPartInOneProcessOrInMany) {
    Dice dice(1);
    std::vector<NaiveCache> shards;
    for (const std::uint64_t capacity : {11, 11, 10})
        shards.emplace_back(CacheConfig{{}, {capacity}});
    std::string trace;
    std::uint64_t hits = 0;
    for (int i = 0; i < 5000; ++i) {
        const ObjectId object{dice.skewed(200)};
        hits += shards[shard_of(object, 3)].serve({object});
        trace += fmt::format("{}\n", number_of(object));
    }
    const Folder folder;
    const Overrides keys{"topology.levels=[2,1]", "cache.capacity=[0,32]", "cache.shards=3",
                         "workload.rate=1", "workload.trace=" + folder.write("t", trace).string()};
    for (const Overrides& how : {Overrides{"strategy.name=lce"},
                                 {"strategy.name=lcd"},
                                 {"strategy.name=lce", "run.timing=timed"}}) {
        const Outcome run = simulate(keys + how, 2);
        EXPECT_THAT(run.counts("nodes/hits"), ElementsAre(0, 0, hits));
        EXPECT_THAT(run.counts("nodes/peak_used"), ElementsAre(0, 0, 32));
    }
}

TEST(Shards, OfALargeRootCostAlmostNoHits) {
    for (const Overrides& keys : {Overrides{"strategy.name=big"},
                                  {"strategy.name=big", "strategy.sharing=none"},
                                  {"strategy.name=lce", "cache.policy=static"}}) {
        const auto shares = [&](const char* shards) {
            return simulate_file(shipped("big-tree.toml"),
                                 keys + Overrides{"run.requests=1e6", shards})
                .shares();
        };
        EXPECT_THAT(shares("cache.shards=[1,2,4]"),
                    Pointwise(DoubleNear(0.006), shares("cache.shards=1")));
    }
}

TEST(Static, PassesOverWhatIsTooLargeForAShardOrAPiece) {
    // The 50 small objects fit anywhere, and none of the three popular large ones does.
    const Overrides keys{"run.requests=2000", "topology.levels=[1,1]", "cache.policy=static",
                         "cache.capacity='1 MB'",
                         "workload.class=[{name='large',share=0.99,objects=3,size='1.5 MB',zipf=1},"
                         "{name='small',share=0.01,objects=50,size='1 KB',zipf=0.5}]"};
    for (const Overrides& more : {Overrides{"strategy.name=big"},
                                  {"strategy.name=lce", "cache.shards=2"},
                                  {"strategy.name=lce", "topology.links=[[1,2],[2,3]]",
                                   "topology.requesters=[1]", "topology.origin=[2,3]"}}) {
        const Outcome run = simulate(keys + more);
        EXPECT_EQ(run.count("summary/hits"), run.counts("classes/requests")[1]) << more.back();
    }
}

TEST(Static, FillsEveryShardOfACapacityInBytes) {
    const Outcome run =
        simulate({"run.requests=10", "topology.levels=[1]", "strategy.name=lce",
                  "cache={policy='static',shards=64,capacity='64 KB'}",
                  "workload.class=[{name='a',share=1,objects=5000,size='1 KB',zipf=0}]"});
    EXPECT_EQ(run.count("nodes/peak_used"), 64'000);
}

}  // namespace
}  // namespace cachenet::test
