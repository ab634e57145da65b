#include "study/pilot.hpp"

#include "scenario/study.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

std::vector<Intake> pilot_of(const Overrides& keys, double requests, double seconds = 600) {
    const Folder folder;
    const Study study(folder.write("empty.toml", ""), keys);
    return pilot_run(study.variant(0)->spec(), requests, seconds);
}

Overrides roomy_tree() {
    return {"topology.levels=[2,1]",    "workload.objects=1e7", "workload.zipf=0.9",
            "cache.capacity=[2e6,1e5]", "run.requests=1.5e6",   "run.warmup=5e5"};
}

TEST(Pilot, TellsHowFarTheCachesOfTheWholeRunFill) {
    for (const Overrides& way : {Overrides{"strategy.name=lcd"},
                                 {"strategy.name=lcp", "strategy.probability=0.1"},
                                 {"strategy.name=hash", "workload.ranking=shuffled"},
                                 {"strategy.name=lce", "cache.min_uses=2"}}) {
        const std::vector<double> peaks = simulate(roomy_tree() + way).reals("nodes/peak_used");
        const std::vector<Intake> intakes = pilot_of(roomy_tree() + way, 2e6);
        ASSERT_EQ(intakes.size(), peaks.size());
        for (std::size_t node = 0; node < peaks.size(); ++node)
            EXPECT_NEAR(intakes[node].held / peaks[node], 1.02, 0.06) << way[0] << ' ' << node;
    }
}

TEST(Pilot, OfAHugeRunSaysNothingOfACacheThatItHasScaledAway) {
    const std::vector<Intake> intakes =
        pilot_of(roomy_tree() + Overrides{"strategy.name=lce", "workload.objects=1e12",
                                          "cache.capacity=[1e10,1e5]", "run.requests=1e12"},
                 1e12);
    EXPECT_NEAR(intakes.at(0).held / 1e10, 1.02, 0.02);
    EXPECT_EQ(intakes.at(2).held, HUGE_VAL);
}

TEST(Pilot, GivesUpWhenItsTimeIsOver) {
    EXPECT_TRUE(pilot_of(roomy_tree() + Overrides{"strategy.name=lce"}, 2e6, 0).empty());
}

}  // namespace
}  // namespace cachenet::test
