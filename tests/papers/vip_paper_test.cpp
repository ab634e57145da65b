#include <numeric>

#include <fmt/format.h>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// The mean over replications of the sum of a dataset, on Abilene.
double abilene_mean(const std::string& case_name, const std::string& dataset, int replications,
                    const Overrides& keys = {}) {
    double sum = 0;
    for (int i = 0; i < replications; ++i) {
        const std::vector<double> values =
            simulate_file(shipped("vip-abilene.toml"),
                          keys + Overrides{fmt::format("run.first_replication={}", i)}, case_name)
                .reals(dataset);
        sum +=
            std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    }
    return sum / replications;
}

TEST(Vip, OnAbileneEachPolicyHasTheReferenceFractionOfTheDelay) {
    const std::tuple<const char*, double, double> policies[] = {{"LRU", 1.0, 1.3},
                                                                {"FIFO", 1.0, 1.3},
                                                                {"random", 0.33, 0.47},
                                                                {"cost-aware LFU", 0.018, 0.035},
                                                                {"VIP", 0.018, 0.035}};
    const double uncached = abilene_mean("no caching", "summary/total_delay", 10);
    for (const auto& [name, least, most] : policies) {
        const double fraction = abilene_mean(name, "summary/total_delay", 10) / uncached;
        EXPECT_NEAR(fraction, (least + most) / 2, (most - least) / 2) << name;
    }
}

TEST(Vip, AsOmegaGrowsPenaltyFallsAndTheBacklogGrows) {
    std::array<double, 3> before{HUGE_VAL, HUGE_VAL, 0};
    for (const char* omega :
         {"strategy.omega=0", "strategy.omega=5", "strategy.omega=10", "strategy.omega=100"}) {
        const std::array now{abilene_mean("VIP", "summary/penalty", 2, {omega}),
                             abilene_mean("VIP", "vip/penalty", 2, {omega}),
                             abilene_mean("VIP", "vip/backlog", 2, {omega})};
        EXPECT_LE(now[0], before[0]) << omega;
        EXPECT_LT(now[1], before[1]) << omega;
        EXPECT_GE(now[2], before[2]) << omega;
        before = now;
    }
}

TEST(Vip, HasTheSameVirtualPlaneWithoutDelay) {
    const auto run = [](const char* delay) {
        return simulate_file(shipped("vip-abilene.toml"), {delay, "strategy.omega=1"}, "VIP");
    };
    const Outcome together = run("topology.delay=0");
    const Outcome apart = run("topology.delay=1 us");
    EXPECT_EQ(together.reals("vip/backlog"), apart.reals("vip/backlog"));
    EXPECT_NEAR(together.real("summary/total_delay") / apart.real("summary/total_delay"), 1, 0.05);
    std::vector<double> slow = run("topology.delay=0.4").reals("vip/backlog");
    slow.resize(together.reals("vip/backlog").size());
    EXPECT_EQ(together.reals("vip/backlog"), slow);
}

}  // namespace
}  // namespace cachenet::test
