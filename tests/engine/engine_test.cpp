#include "engine/engine.hpp"

#include "core/resources.hpp"
#include "support/relay_model.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Engine, RunsCyclesWithDelayLikeOneQueueOfEvents) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        Dice dice(seed);
        RelayModel model(seed, Time{dice.pick({7, 100, 1'000'000})});
        Communicator alone;
        Engine engine(model, alone, 1 + seed % 2);
        if (seed % 3 == 0) engine.run(Time{dice.between(1, 9000)});
        engine.run();
        ASSERT_EQ(engine.finish().extras.at("digests").values, model.in_sequence())
            << "seed " << seed;
    }
}

TEST(Plan, FusesCyclesWithoutDelayAndStagesTheRest) {
    Layout layout;
    for (int entity = 0; entity < 4; ++entity) layout.add({1});
    layout.connect(0, 1);
    layout.connect(1, 2);
    layout.connect(2, 1);
    layout.connect(2, 3);
    layout.connect(3, 0, Time{900});
    const Plan plan(layout, 1);
    ASSERT_EQ(plan.processes.size(), 3);
    EXPECT_THAT(plan.processes[1].entities, ElementsAre(1, 2));
    EXPECT_EQ(plan.stages, 3);
    EXPECT_EQ(plan.lookahead, Time{300});
}

TEST(Plan, PutsWholeSubtreesOnRanks) {
    Layout layout;
    for (int entity = 0; entity < 7; ++entity) layout.add({entity < 6 ? 1 : 0.01});
    for (EntityId entity = 0; entity < 6; ++entity) layout.connect(entity, 4 + entity / 2);
    std::vector<int> ranks;
    for (const PlannedProcess& process : Plan(layout, 2).processes) ranks.push_back(process.rank);
    EXPECT_THAT(ranks, ElementsAre(0, 0, 1, 1, 0, 1, 1));
}

TEST(Plan, GivesEachRankAShareOfTheRootsShards) {
    Layout layout;
    for (int edge = 0; edge < 4; ++edge) layout.add({1});
    for (int shard = 0; shard < 4; ++shard) {
        const EntityId entity = layout.add({.load = 1, .is_spread = true});
        for (EntityId edge = 0; edge < 4; ++edge) layout.connect(edge, entity);
    }
    for (const int count : {2, 4, 8}) {
        std::vector<int> load(count);
        for (const PlannedProcess& process : Plan(layout, count).processes) ++load.at(process.rank);
        EXPECT_THAT(load, testing::Each(8 / count));
    }
    std::vector<int> ranks;
    for (const PlannedProcess& process : Plan(layout, 2).processes) ranks.push_back(process.rank);
    EXPECT_THAT(ranks, ElementsAre(0, 0, 1, 1, 0, 0, 1, 1));
}

TEST(Plan, FillsTheRoomThatAHeavyProcessPassesOver) {
    // Four subtrees of a heavy parent and six light edges fill ten ranks exactly.
    Layout layout;
    for (int edge = 0; edge < 24; ++edge) layout.add({1});
    for (int parent = 0; parent < 4; ++parent) layout.add({4});
    for (EntityId edge = 0; edge < 24; ++edge) layout.connect(edge, 24 + edge / 6);
    std::vector<double> loads(10);
    for (const PlannedProcess& process : Plan(layout, 10).processes)
        loads.at(process.rank) += process.load;
    EXPECT_THAT(loads, testing::Each(4));
}

/// A ring of equal nodes with links of 10 ms, but for one of 1 ns.
Layout ring_with_a_short_link(double request_rate) {
    Layout layout{.entities = {}, .channels = {}, .is_tree = false, .request_rate = request_rate};
    for (int node = 0; node < 16; ++node) layout.add({.load = 100, .can_be_joined = true});
    for (EntityId node = 0; node < 16; ++node) {
        const Time delay{node == 5 ? 1 : 10'000'000};
        layout.connect(node, (node + 1) % 16, delay);
        layout.connect((node + 1) % 16, node, delay);
    }
    return layout;
}

TEST(Plan, DoesNotLetOneShortLinkSetThePace) {
    const Layout layout = ring_with_a_short_link(1e6);
    EXPECT_EQ(Plan::apart(layout).lookahead, Time{1});
    const Plan plan(layout, 2, 2);
    EXPECT_EQ(plan.lookahead, Time{10'000'000});
    ASSERT_EQ(plan.processes.size(), 15);
    EXPECT_THAT(plan.processes[5].entities, ElementsAre(5, 6));
}

TEST(Plan, KeepsNodesApartThatHaveBatchesToWorkOn) {
    // Like the benchmark's grid: each of 400 nodes has some 25 events in a window.
    Layout layout{.entities = {}, .channels = {}, .is_tree = false, .request_rate = 4e5};
    for (int node = 0; node < 400; ++node) layout.add({.load = 2.5, .can_be_joined = true});
    for (EntityId node = 0; node < 400; ++node) {
        for (const EntityId step : {1, 1, 20, 20, 380, 380, 399, 399})
            layout.connect(node, (node + step) % 400, Time{5'000'000});
    }
    for (const int threads : {1, 2}) EXPECT_EQ(Plan(layout, 1, threads).processes.size(), 400);
}

TEST(Plan, JoinsAllNodesWhereWindowsWouldBeEmpty) {
    const Plan plan(ring_with_a_short_link(1), 1, 2);
    EXPECT_EQ(plan.processes.size(), 1);
    EXPECT_EQ(plan.lookahead, never);
}

TEST(Balancing, TakesFromTheBusyWhatTheIdleLack) {
    const std::vector<LoadTransfer> transfers =
        plan_transfers(std::vector<Burden>{{4, 1e9}, {16, 1e9}, {10.2, 1e9}, {9.8, 1e9}});
    ASSERT_EQ(transfers.size(), 1);
    EXPECT_EQ(std::pair(transfers[0].from, transfers[0].to), std::pair(1, 0));
    EXPECT_NEAR(transfers[0].most.seconds, 6, 1e-9);
    EXPECT_LT(transfers[0].most.memory, 0.1e9);
    EXPECT_THAT(plan_transfers(std::vector<Burden>{{10.2, 1}, {9.8, 1}}), testing::IsEmpty());
    EXPECT_THAT(
        fill_transfer({6, 100}, std::vector<Burden>{{10, 1}, {4, 1}, {1, 200}, {2, 1}, {1, 1}}),
        ElementsAre(1, 3));
}

TEST(Cores, AreSharedAmongTheRanksThatMayRunOnThem) {
    const std::vector<int> eight_of_many{1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0};
    EXPECT_EQ(fair_share(eight_of_many, std::vector<int>(12, 4)), 2);
    EXPECT_EQ(fair_share(eight_of_many, std::vector<int>(12, 1)), 8);
    EXPECT_EQ(fair_share(eight_of_many, std::vector<int>(12, 16)), 1);
    EXPECT_EQ(fair_share(std::vector<int>(6, 1), std::vector<int>(6, 3)), 2);
}

TEST(ThreadTrial, SpendsItsTimeTheFasterWayAndFollowsAChange) {
    ThreadTrial trial;
    for (const double shared : {30e-6, 12e-6, 40e-6}) {
        const double alone = 20e-6;
        const int steps = 200'000;
        double seconds = 0;
        for (int step = 0; step < steps; ++step) {
            const double taken = trial.shares() ? shared : alone;
            trial.add_step(taken, {alone, 100});
            seconds += taken;
        }
        EXPECT_LT(seconds, 1.05 * steps * std::min(alone, shared)) << shared;
    }
}

TEST(Merger, SortsByTimeAndThenByRun) {
    Merger merger;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        Dice dice(seed);
        const std::int64_t step = dice.pick<std::int64_t>({1, 1000, latest_time.count() / 100});
        std::vector<std::vector<Message>> runs(dice.between(1, 20));
        std::vector<Message> expected;
        for (auto& run : runs) {
            Time time{0};
            for (auto left = dice.between(1, 30); left > 0; --left) {
                time += Time{step * dice.between(0, 3)};
                expected.push_back(
                    run.emplace_back(make_request(time, {ObjectId{dice.bits()}}, 0, true)));
            }
        }
        std::stable_sort(expected.begin(), expected.end(),
                         [](const Message& a, const Message& b) { return a.time < b.time; });
        const Messages merged = merger.merge(std::vector<Messages>(runs.begin(), runs.end()));
        ASSERT_EQ(std::vector(merged.begin(), merged.end()), expected) << "seed " << seed;
    }
}

}  // namespace
}  // namespace cachenet::test
