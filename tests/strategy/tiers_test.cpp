#include "cache/cache.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Tiers, UnderLruAndFifoAtOnceEqualOneCacheOfTheirSum) {
    const Overrides keys{"topology.levels=[1]", "strategy.name=lce", "run.requests=1e5",
                         "workload.objects=300", "workload.zipf=0.8"};
    const Overrides tiers{"cache.tier=[{capacity=3},{capacity=0},{capacity=10},{capacity=30}]"};
    const Overrides fifo{"cache.policy=fifo"};
    EXPECT_EQ(simulate(keys + fifo + tiers).counts("objects/hits"),
              simulate(keys + fifo + Overrides{"cache.capacity=43"}).counts("objects/hits"));
    const Overrides one{"cache.tier=[{capacity=43}]"};
    EXPECT_EQ(simulate(keys + one).counts("objects/hits"),
              simulate(keys + Overrides{"cache.capacity=43"}).counts("objects/hits"));
}

TEST(Tiers, UnderCostAwareLfuAdmitOnlyWhatPaysForItself) {
    // With omega 3, tier 1 offers 20 n - 12 when empty, and 20 (n - victim's) - 18 when full.
    // Tier 2 offers 10 n - 15, so it takes an object of two requests, but not of one.
    const Folder folder;
    const Outcome run = simulate(
        {"topology.levels=[1]", "strategy.name=lce", "strategy.omega=3", "cache.policy=cost-lfu",
         "cache.tier=[{capacity=1,read_rate=20,admit_cost=4,evict_cost=2},{capacity=1,read_rate=10,"
         "admit_cost=5}]",
         "workload.trace=" + folder.write("t", "1\n1\n2\n2\n2\n3\n3\n3\n1\n").string()});
    EXPECT_THAT(run.counts("tiers/hits"), ElementsAre(1, 1));
    EXPECT_THAT(run.counts("tiers/insertions"), ElementsAre(1 + 1, 1));
}

TEST(Tiers, OneOfThemIsThePlainCacheUnderEveryPolicy) {
    for (const std::string& policy : policy_names()) {
        if (policy == "random") continue;  // It draws for the tier too.
        for (const std::string capacity : {"40", "'40 KB'"}) {
            if (capacity != "40" && !policy_named(policy).takes_bytes) continue;
            const Overrides keys{"topology.levels=[2,1]",
                                 "strategy.name=lce",
                                 "run.requests=2e4",
                                 "cache.shards=3",
                                 "cache.k=2",
                                 "cache.policy=" + policy,
                                 "workload.class=[{name='a',share=0.3,objects=300,zipf=0.8,size="
                                 "700},{name='b',share=0.7,objects=99,zipf=1,size=3000}]"};
            const Outcome plain = simulate(keys + Overrides{"cache.capacity=" + capacity});
            const Outcome tier =
                simulate(keys + Overrides{"cache.tier=[{capacity=" + capacity + "}]"});
            EXPECT_GT(plain.count("summary/hits"), 0);
            for (const char* name : {"objects/hits", "nodes/insertions", "nodes/evictions",
                                     "nodes/peak_used", "classes/occupancy"})
                EXPECT_EQ(tier.reals(name), plain.reals(name)) << policy << capacity << name;
        }
    }
}

/// One node, and requests as "object,size" lines.
Outcome on_tiers(const std::string& requests, const Overrides& more) {
    const Folder folder;
    return simulate(
        Overrides{"topology.levels=[1]", "strategy.name=lce",
                  "workload.trace=" + folder.write("t.csv", "object,size\n" + requests).string()} +
        more);
}

TEST(Tiers, PassVictimsDownUnderAnyPolicy) {
    // LFU keeps 1 on top, so 2, 3 and 4 are the victims. Below, the hit saves 2, and 3 is dropped.
    const Outcome run = on_tiers("1,1\n1,1\n2,1\n3,1\n2,1\n4,1\n5,1\n2,1\n1,1\n4,1\n3,1\n",
                                 {"cache.policy=lfu", "cache.tier=[{capacity=2},{capacity=2}]"});
    EXPECT_THAT(run.counts("tiers/hits"), ElementsAre(2, 3));
    EXPECT_THAT(run.counts("tiers/evictions"), ElementsAre(4, 2));
}

TEST(Tiers, HoldTheMostPopularFromTheTopUnderStatic) {
    const Outcome run = on_tiers("1,1\n1,1\n1,1\n1,1\n2,1\n2,1\n2,1\n3,1\n3,1\n4,1\n",
                                 {"cache.policy=static", "cache.tier=[{capacity=1},{capacity=2}]"});
    EXPECT_THAT(run.counts("tiers/hits"), ElementsAre(4, 3 + 2));
}

TEST(Tiers, WeighObjectsOfDifferentSizes) {
    // Object 3 pushes 1 and 2 down together. Object 4 fits only in the second tier, and evicts
    // them.
    for (const char* policy : {"cache.policy=lru", "cache.policy=fifo"}) {
        const Outcome run = on_tiers("1,4\n2,5\n3,9\n1,4\n4,18\n4,18\n3,9\n",
                                     {policy, "cache.tier=[{capacity='10 B'},{capacity='20 B'}]"});
        EXPECT_THAT(run.counts("tiers/hits"), ElementsAre(1, 2));
        EXPECT_THAT(run.counts("tiers/evictions"), ElementsAre(2, 2));
        EXPECT_THAT(run.counts("nodes/peak_used"), ElementsAre(27));
    }
    EXPECT_THAT(
        refusal_of([] { on_tiers("1,4\n", {"cache.tier=[{capacity=1},{capacity='20 B'}]"}); }),
        HasSubstr("must all count objects, or all bytes"));
}

TEST(Tiers, UnderCostAwareLfuInBytesAdmitWhatOutweighsItsVictims) {
    // Objects 1 and 2 have three requests between them, so 3 enters with its fourth.
    const Outcome run = on_tiers("1,4\n1,4\n2,5\n3,9\n3,9\n3,9\n3,9\n3,9\n",
                                 {"cache.policy=cost-lfu", "cache.capacity='10 B'"});
    EXPECT_EQ(run.count("summary/hit_bytes"), 4 + 9);
    EXPECT_EQ(run.count("summary/evictions"), 2);
}

}  // namespace
}  // namespace cachenet::test
