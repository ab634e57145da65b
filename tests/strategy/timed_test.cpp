#include <fmt/format.h>

#include "support/random_network.hpp"

namespace cachenet::test {
namespace {

const Overrides one_timed_node{"run.timing=timed", "topology.levels=[1]", "strategy.name=lce"};

/// The mean time in an M/D/1 queue (Pollaczek and Khinchine).
double md1_delay(double arrivals, double services) {
    return (1 + arrivals / (2 * (services - arrivals))) / services;
}

TEST(TimedNetwork, HasTheDelayOfAnMD1QueueAtALinkAndAtATier) {
    for (const double rate : {3.0, 8.0}) {
        const Overrides keys = one_timed_node + Overrides{"run.requests=1e6",
                                                          "run.warmup=100",
                                                          "workload.objects=1",
                                                          "workload.zipf=0",
                                                          "workload.size=125",
                                                          "topology.delay=0",
                                                          fmt::format("workload.rate={}", rate)};
        const std::pair<Overrides, const char*> queues[] = {
            {{"cache.capacity=0", "topology.bandwidth=10"}, "links/utilisation"},
            {{"cache.capacity=0", "topology.bandwidth=10 kb/s"}, "links/utilisation"},
            {{"cache.tier=[{capacity=1,read_rate=10}]"}, "tiers/utilisation"}};
        for (const auto& [more, use] : queues) {
            const Outcome run = simulate(keys + more);
            EXPECT_NEAR(run.real("summary/mean_latency") / md1_delay(rate, 10), 1, 0.03);
            EXPECT_NEAR(run.reals(use).back(), rate / 10, 0.01);
        }
    }
}

TEST(TimedNetwork, AtVeryLowLoadCountsWhatTheInstantRunDoes) {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        const std::string strategy =
            Dice(seed).pick({"none", "edge", "lce", "lcp", "lcd", "big", "big", "distance"});
        RandomNetwork network(seed, strategy == "big");
        const std::string policy =
            network.dice.pick({"lru", "fifo", "random", "lfu", "k-hit", "k-lru", "climb"});
        Overrides keys =
            network.keys() + Overrides{"strategy.name=" + strategy, "cache.policy=" + policy,
                                       "strategy.grow=false", "strategy.epoch=100.5"};
        const NodeId tiered = network.requesters.front();
        if (strategy.starts_with("lc") && network.has_cache[tiered]) {
            const std::string node = "node." + network.names[tiered];
            keys.push_back(node + ".tier=[{capacity=2,admit_cost=3},{capacity=5,evict_cost=1}]");
            keys.push_back(node +
                           ".policy=" + network.dice.pick({"lru", "fifo", "random", "cost-lfu"}));
        }
        SCOPED_TRACE(fmt::format("seed {}, {}, {}", seed, strategy, policy));
        const Outcome timed =
            simulate(keys + Overrides{"run.timing=timed"}, 1, network.dice.between(1, 999));
        for (const auto& [name, array] : simulate(keys).datasets)
            EXPECT_TRUE(timed.datasets.at(name) == array) << name;
    }
}

/// One node under one link of 1 s and 1 object per second, with requests as "time,object" lines.
Outcome timed_replay(const std::string& requests, const Overrides& more) {
    const Folder folder;
    return simulate(
        one_timed_node +
        Overrides{"topology.delay=1", "topology.bandwidth=1", "cache.capacity=5",
                  "workload.trace=" + folder.write("t.csv", "time,object\n" + requests).string()} +
        more);
}

TEST(TimedNetwork, OverlapsRequestsAsWorkedOutByHand) {
    // The first answer takes 1 + 1 + 1 s. The second waits half a second for the link, or for the
    // first.
    const std::string twice = "0,7\n0.5,7\n9,7\n";
    const Outcome apart = timed_replay(twice, {});
    EXPECT_EQ(apart.real("summary/total_delay"), 3 + 3.5);
    EXPECT_EQ(apart.count("summary/insertions"), 1);
    EXPECT_EQ(apart.real("summary/latency_p50"), 3);
    EXPECT_EQ(apart.real("summary/latency_p99"), 3.5);
    const Outcome together = timed_replay(twice, {"strategy.aggregate=true"});
    EXPECT_EQ(together.real("summary/total_delay"), 3 + 2.5);
    EXPECT_EQ(together.count("summary/aggregated"), 1);
    EXPECT_THAT(together.counts("links/bytes"), ElementsAre(0, 1));

    // The edge of a BIG cache counts the second as a hit, which must wait for the copy.
    const Outcome big = timed_replay(twice, {"strategy.name=big"});
    EXPECT_EQ(big.count("summary/hits"), 2);
    EXPECT_EQ(big.real("summary/total_delay"), 3 + 2.5);

    // At 7 s the second object pushes the first up a link, which the third request may have to wait
    // for.
    const Overrides line{"strategy.name=big", "topology.levels=[1,1]", "cache.capacity=1"};
    EXPECT_EQ(timed_replay("0,1\n7,2\n", line).real("summary/total_delay"), 6 + 6);
    EXPECT_EQ(timed_replay("0,1\n7,2\n", line + Overrides{"topology.requests_queue=true"})
                  .real("summary/total_delay"),
              6 + 7);
}

TEST(TimedNetwork, MovesAVictimOnWhenItsReadEnds) {
    // At 13 s object 2 takes the place of 1, whose read lasts to 15 s, and the write to 19 s.
    const Overrides tiers{
        "cache.tier=[{capacity=1,read_rate=0.5,write_rate=0.25,admit_cost=4,evict_cost=2},{"
        "capacity=1,read_rate=1,admit_cost=2}]"};
    const Outcome run = timed_replay("0,1\n10,2\n14,2\n16,1\n", tiers);
    EXPECT_THAT(run.counts("tiers/hits"), ElementsAre(1, 1));
    EXPECT_EQ(run.real("summary/total_delay"), 3 + 3 + (21 - 14) + 1);
    EXPECT_EQ(run.real("summary/penalty"), 4 + 4 + 2 + 2);
    EXPECT_EQ(timed_replay("0,1\n10,2\n14,1\n", tiers).count("summary/hits"), 0);
}

TEST(TimedNetwork, ForwardsByTheLeastResponseTime) {
    const Overrides diamond{
        "run.timing=timed",   "topology.links=[['a','b',0.5],['a','c'],['b','z'],['c','z']]",
        "topology.origin=z",  "topology.requesters=a",
        "run.requests=1000",  "workload.rate=0.01",
        "workload.objects=1", "workload.zipf=0",
        "cache.capacity=0",   "strategy.name=none"};
    EXPECT_THAT(simulate(diamond).counts("nodes/requests"), ElementsAre(1000, 1000, 0, 1000));
    EXPECT_THAT(simulate(diamond + Overrides{"strategy.forwarding=lrt"}).counts("nodes/requests"),
                ElementsAre(1000, 1, 999, 1000));
}

TEST(TimedNetwork, EndsWithAnErrorWhenAQueuePassesItsLimit) {
    const Overrides keys = one_timed_node + Overrides{"run.requests=1e9", "workload.objects=1",
                                                      "workload.zipf=0", "run.queue_limit=500"};
    EXPECT_THAT(refusal_of([&] {
                    simulate(keys + Overrides{"cache.capacity=0", "topology.bandwidth=10"});
                }),
                HasSubstr("the link from the origin to \"L1.1\" is overloaded"));
    EXPECT_THAT(
        refusal_of([&] { simulate(keys + Overrides{"cache.tier=[{capacity=1,read_rate=10}]"}); }),
        HasSubstr("tier 1 of \"L1.1\" is overloaded"));
}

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

}  // namespace
}  // namespace cachenet::test
