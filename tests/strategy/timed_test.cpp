#include <fmt/format.h>

#include "core/table.hpp"
#include "strategy/strategy_table.hpp"
#include "support/random_network.hpp"

namespace cachenet::test {
namespace {

using std::operator""s;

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

TEST(TimedNetwork, HoldsTheOfferedLoadForAllTheTimeThatIsMeasured) {
    const Overrides uncached{"run.timing=timed",  "strategy.name=lce",
                             "cache.capacity=0",  "workload.objects=1000",
                             "workload.zipf=0.8", "topology.bandwidth=['unlimited',1000]",
                             "output.interval=2"};
    const Overrides demands[] = {
        {"topology.levels=[1,1]", "workload.rate=900"},
        {"topology.levels=[3,1]", "workload.rate=450", "node.L1.3.rate=0.05"},
        {"topology.levels=[1000,1]", "workload.rate=0.9", "node.L1.7.rate=0.001"}};
    for (const Overrides& demand : demands) {
        for (const char* warmup :
             {"run.warmup=0", "run.warmup=2e4", "run.warmup=20 s", "run.warmup=auto"}) {
            for (const char* length : {"run.requests=36000", "run.duration=40"}) {
                SCOPED_TRACE(fmt::format("{} {} {}", demand.front(), warmup, length));
                const Outcome run = simulate(uncached + demand + Overrides{warmup, length});
                EXPECT_NEAR(run.reals("links/utilisation").back(), 0.9, 0.02);
                EXPECT_NEAR(run.real("summary/requests"), 36000,
                            length == "run.duration=40"s ? 800 : 0);
                const std::vector<double> steps = run.reals("series/requests");
                EXPECT_THAT(std::vector(steps.begin() + 1, steps.end() - 1),
                            testing::Each(DoubleNear(1800, 200)));
            }
        }
    }
    EXPECT_NEAR(simulate(uncached + demands[2] + Overrides{"run.requests=2"})
                    .reals("links/utilisation")
                    .back(),
                0.9, 0.02);
    const Outcome long_run =
        simulate(uncached + demands[2] + Overrides{"run.warmup=2e4", "run.requests=5e5"});
    EXPECT_NEAR(long_run.real("summary/mean_latency"), 0.004 + md1_delay(899.1, 1000), 0.0004);
}

TEST(TimedNetwork, AtVeryLowLoadCountsWhatTheInstantRunDoes) {
    std::vector<std::string> strategies = names_in(strategy_table());
    std::erase(strategies, "vip");      // It has no instant form,
    std::erase(strategies, "nearest");  // and this no timed one.
    for (std::uint64_t seed = 0; seed < 500; ++seed) {
        const std::string strategy = Dice(seed).pick(strategies);
        RandomNetwork network(seed, strategy == "big");
        Dice& dice = network.dice;
        const std::string policy = dice.pick(replacing_policies());
        const std::string unit = policy_named(policy).takes_bytes && dice.one_in(3) ? " B" : "";
        const std::string user = network.names[network.requesters.front()];
        const bool has_shards = dice.one_in(3) && policy != "random" && !strategy.ends_with("p") &&
                                strategy != "probcache" && strategy != "random-one";
        Overrides keys =
            network.keys(unit) +
            Overrides{"strategy.name=" + strategy,
                      "cache.policy=" + policy,
                      "strategy.grow=false",
                      "strategy.epoch=100.5",
                      "strategy.cycle=40.25",
                      has_shards ? "cache.shards=3" : "cache.shards=1",
                      fmt::format("strategy.cloud_size={}", dice.between(1, 6)),
                      "strategy.placement=" + dice.pick({"adhoc"s, "beacon"s, "utility"s}),
                      "strategy.weights={availability=1,consistency=1,frequency=1}",
                      "strategy.failures=[{node='" + user + "',at=2000.75}]"};
        if (dice.one_in(2)) keys = keys + network.update_keys();
        if (row_named(strategy_table(), strategy).tiers != Strategy::Tiers::as_one_cache &&
            network.has_cache[network.requesters.front()]) {
            keys.push_back(
                fmt::format("node.{0}.tier=[{{capacity={1}4{2}{1},admit_cost=3}},{{capacity={1}9{2}"
                            "{1},evict_cost=1}}]",
                            user, unit.empty() ? "" : "'", unit));
            if (dice.one_in(4)) keys.push_back("node." + user + ".policy=cost-lfu");
        }
        SCOPED_TRACE(fmt::format("seed {}, {}, {}", seed, strategy, policy));
        const Outcome timed =
            simulate(keys + Overrides{"run.timing=timed"}, 1, dice.between(1, 999));
        for (const auto& [name, array] : simulate(keys).datasets) {
            // Shards that run apart add up their peaks, which need not come at one time.
            EXPECT_TRUE(timed.datasets.at(name) == array ||
                        (has_shards && name.starts_with("nodes/peak_")))
                << name;
        }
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

TEST(TimedNetwork, SendsANewVersionOverTheLinks) {
    // The holder asks at 10 s, and the version has the link from 11 s to 12 s. The miss at 10.5 s
    // waits half a second for it. Nobody holds object 9.
    const Folder folder;
    const std::string updates =
        "workload.update_trace=" + folder.write("u.csv", "time,object\n10,7\n10,9\n").string();
    for (const char* strategy : {"lce", "big", "vip", "distance", "cloud"}) {
        const Outcome run =
            timed_replay("0,7\n5,7\n10.5,8\n", {"strategy.name="s + strategy, "strategy.slot=2.5",
                                                "strategy.placement=adhoc", updates});
        SCOPED_TRACE(strategy);
        EXPECT_EQ(run.real("summary/total_delay"), 3 + 0 + 3.5);
        EXPECT_THAT(run.counts("links/bytes"), ElementsAre(0, 3));
        EXPECT_EQ(run.count("summary/traffic_bytes"), 3);
        EXPECT_THAT(run.counts("nodes/requests"), ElementsAre(3));
    }
}

TEST(TimedNetwork, PutsTheLookupsAndTransfersOfACloudOnTheLinks) {
    // a - r - b, and the origin behind b. Each link has a delay of 1 s, and takes 2 s for an
    // object.
    const Folder folder;
    const Outcome run = simulate(
        {"run.timing=timed", "topology.links=[['a','r'],['r','b'],['b','o']]", "topology.origin=o",
         "topology.requesters=['a','b']", "topology.delay=1", "topology.bandwidth=0.5",
         "cache.capacity=5", "strategy.name=cloud", "strategy.placement=adhoc",
         "workload.trace=" +
             folder.write("t.csv", "time,object,node\n0,7,b\n20,7,a\n40,7,a\n").string()});
    // One of the two misses is not at the beacon point, and its lookup takes a round trip of 4 s.
    EXPECT_EQ(run.real("summary/total_delay"), (2 + 2) + (4 + 2 * 2) + 0 + 4);
    EXPECT_THAT(run.counts("links/bytes"), ElementsAre(0, 1, 0, 1, 0, 1));
    EXPECT_THAT(run.counts("levels/hits"), ElementsAre(1, 1));
}

TEST(Vip, OnAPlainCapacityKeepsTheObjectsWithTheMostVips) {
    // Nothing has a score before the first slot closes, and objects 1 and 2 then have 3 and 1.
    const Outcome run =
        timed_replay("0,1\n0.1,1\n0.2,1\n0.3,2\n20,1\n21,2\n22,1\n",
                     {"strategy.name=vip", "strategy.slot=2.5", "cache.capacity=1"});
    EXPECT_EQ(run.count("summary/hits"), 2);
    EXPECT_EQ(run.count("summary/insertions"), 1);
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

}  // namespace
}  // namespace cachenet::test
