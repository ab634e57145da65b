#include "engine/engine.hpp"
#include "engine/plan.hpp"
#include "scenario/study.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

using std::operator""s;

/// The keys of a timed run with hundreds of packets on each link. It lasts about 100 delays.
Overrides dense_run(Dice& dice) {
    const std::string policy = dice.pick(replacing_policies());
    Overrides keys{
        "run.timing=timed",
        "run.requests=24000",
        fmt::format("run.warmup={}", dice.pick({0, 5000})),
        "workload.objects=500",
        "workload.zipf=0.8",
        "cache.policy=" + policy,
        "strategy.name=" + dice.pick({"lce"s, "lce"s, "lcd"s, "lcp"s, "edge"s, "none"s})};
    const auto add = [&](const Overrides& more) { keys = keys + more; };
    // With the shortest, many packets arrive in one nanosecond.
    const double delay = dice.pick({1e-2, 1e-6});
    const double rate = 60 / delay;
    add({fmt::format("topology.delay={}", delay), fmt::format("workload.rate={}", rate)});
    if (dice.one_in(2)) {
        add({dice.pick({"topology.levels=[4,2,1]"s, "topology.levels=[3,1]"s})});
    } else {
        add({"topology.generate=ring", "topology.nodes=5"});
        if (dice.one_in(2)) add({"topology.origin=1"});
        if (dice.one_in(2)) add({"topology.caches=[1,2,4]"});
    }
    if (dice.one_in(2) && policy_named(policy).takes_bytes) {
        add({"workload.sizes={law='lognormal',median=100,sigma=1.5}", "cache.capacity=3 KB"});
    } else {
        add({"cache.capacity=60"});
    }
    if (dice.one_in(2)) {
        add({fmt::format("topology.bandwidth={}", 4 * rate),
             fmt::format("topology.requests_queue={}", dice.one_in(2))});
    }
    if (dice.one_in(3)) add({"output.node_series=true"});
    if (dice.one_in(2)) {
        add({fmt::format("workload.ttl={}", delay * dice.pick({1.5, 8.0})),
             dice.pick({"cache.age=exact"s, "cache.age=ignored"s, "cache.age=seconds"s})});
    } else if (dice.one_in(2)) {
        add({fmt::format("workload.update_rate={}", rate / 100)});
    }
    return keys;
}

bool runs_every_node_apart(const Overrides& keys) {
    const Folder folder;
    const auto variant = Study(folder.write("empty.toml", ""), keys).variant(0);
    const auto model = variant->model();
    return Plan(model->layout(), 1, 1).processes.size() == model->layout().entities.size();
}

void expect_same(const Outcome& one, const Outcome& other) {
    ASSERT_EQ(one.datasets.size(), other.datasets.size());
    for (const auto& [name, array] : one.datasets)
        EXPECT_TRUE(array == other.datasets.at(name)) << name;
}

Outcome simulate_without_batches(const Overrides& keys) {
    const Folder folder;
    const auto variant = Study(folder.write("empty.toml", ""), keys).variant(0);
    RunSpec spec = variant->spec();
    spec.special_paths.timed_batches = false;
    const auto model = variant->model(spec);
    Communicator alone;
    Engine engine(*model, alone, 1);
    engine.run();
    return {model->datasets(engine.finish())};
}

TEST(FastPath, DoesWhatAForwarderDoesPacketByPacket) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        Dice dice(seed);
        const Overrides keys = dense_run(dice);
        SCOPED_TRACE(testing::PrintToString(keys));
        ASSERT_TRUE(runs_every_node_apart(keys));
        expect_same(simulate(keys), simulate_without_batches(keys));
    }
}

// A cache of tiers keeps its stamps in a table. Under instant timing, one that has a single tier
// holds what a plain cache holds.
TEST(Stamps, InEntriesAreAsGoodAsInATable) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        Dice dice(seed);
        const Overrides keys{
            "run.requests=8000",
            "topology.levels=[2,1]",
            "workload.class=[{name='a',share=0.5,objects=2000,zipf=0.8},"
            "{name='b',share=0.5,objects=50,zipf=0.5}]",
            "workload.ttl={a=0.9,b=0.1}",
            "workload.update_rate=2000",
            "workload.update_delivery=" + dice.pick({"push"s, "purge"s, "none"s, "none"s}),
            "cache.policy=" + dice.pick({"lru"s, "fifo"s, "sieve"s, "lfu"s}),
            fmt::format("cache.stale={}", dice.pick({0.0, 0.05})),
            dice.pick({"cache.keep=0.02"s, "cache.keep=forever"s}),
            fmt::format("cache.revalidate={}", dice.one_in(2)),
            "outage=[{node='L2.1',at=2,duration=0.2}]",
            "strategy.name=" + dice.pick({"lce"s, "lcd"s})};
        SCOPED_TRACE(testing::PrintToString(keys));
        const Outcome run = simulate(keys + Overrides{"cache.capacity=100"});
        EXPECT_GT(run.count("summary/expired") + run.count("summary/stale_hits"), 0U);
        const Outcome tiered = simulate(keys + Overrides{"cache.tier=[{capacity=100}]"});
        for (const auto& [name, array] : run.datasets)
            EXPECT_TRUE(array == tiered.datasets.at(name)) << name;
    }
}

}  // namespace
}  // namespace cachenet::test
