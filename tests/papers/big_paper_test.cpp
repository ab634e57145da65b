// The expected values are those of independent simulators; docs/concepts/big.md has them beside the
// paper's.

#include <cmath>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

Outcome line(const std::string& name) {
    return simulate_file(shipped("big-line.toml"), {}, name);
}

double efficiency(const Outcome& run, std::size_t level) {
    const std::vector<double> requests = run.reals("objects/requests");
    const std::vector<double> hits = run.reals("objects/hits");
    double sum = 0;
    for (std::size_t object = 0; object < requests.size(); ++object)
        sum += hits[level * requests.size() + object] / requests[object];
    return sum / 10;
}

double writes(const Outcome& run) {
    return run.real("summary/insertions") + run.real("summary/evictions");
}

TEST(TheLine, IsServedAsInTheReference) {
    struct Row {
        const char* name;
        std::vector<double> shares;
        double milliseconds;
        double tolerance = 0.003;
    };
    const Row rows[] = {{"LRU(I)-OE", {.398, 0, 0, 0, .602}, 603},
                        {"LRU(I)-LCE", {.398, .022, .003, .001, .576}, 577},
                        {"LRU(I)-LCP", {.422, .082, .041, .024, .431}, 437},
                        {"LRU(I)-LCD", {.513, .056, .043, .060, .327}, 337},
                        {"LRU(B)", {.398, .170, .104, .077, .251}, 266},
                        {"dCLIMB", {.556, .133, .078, .055, .178}, 189, 0.005},
                        {"static(B)", {.565, .129, .077, .055, .175}, 186}};
    for (const Row& row : rows) {
        const Outcome run = line(row.name);
        EXPECT_THAT(run.shares(), Pointwise(DoubleNear(row.tolerance), row.shares)) << row.name;
        EXPECT_NEAR(run.real("summary/mean_latency"), row.milliseconds / 1000, row.tolerance)
            << row.name;
    }
}

TEST(TheLine, UsesEveryLevelOnlyAsOneBigCache) {
    EXPECT_NEAR(efficiency(line("LRU(I)-LCE"), 1), 0.15, 0.01);
    const Outcome lru = line("LRU(B)");
    const Outcome k_hit = line("k-HIT(B)");
    for (std::size_t level = 0; level < 4; ++level) {
        EXPECT_NEAR(efficiency(lru, level), 1, 0.01);
        EXPECT_GT(efficiency(k_hit, level), 0.9);
    }
}

TEST(TheLine, WritesFarLessUnderDclimb) {
    const double lru = writes(line("LRU(B)"));
    const double dclimb = writes(line("dCLIMB"));
    EXPECT_NEAR(lru, 3.93e6, 0.02e6);
    EXPECT_NEAR(dclimb, 0.145e6, 0.005e6);
    EXPECT_GE(lru, 20 * dclimb);
}

TEST(TheTree, LoadsTheOriginAsInTheReference) {
    const std::pair<const char*, double> rows[] = {
        {"LRU(I)-OE", .324},           {"LRU(I)-LCE", .142},     {"LRU(I)-LCP", .117},
        {"LRU(I)-LCD", .116},          {"LRU(B) private", .176}, {"LRU(B) shared", .105},
        {"LRU(B) shared, grown", .088}};
    for (const auto& [name, share] : rows) {
        EXPECT_NEAR(simulate_file(shipped("big-tree.toml"), {}, name).shares().back(), share, 0.003)
            << name;
    }
}

TEST(TheAllotmentExample, IsWonByTheHeuristic) {
    const Outcome heuristic = simulate_file(shipped("big-allotment.toml"), {}, "heuristic");
    EXPECT_THAT(heuristic.counts("big/pieces"), ElementsAre(10, 3, 10, 7));
    for (const std::uint64_t first : {5, 7, 9}) {
        const Outcome other = simulate_file(shipped("big-allotment.toml"), {},
                                            fmt::format("({}, {})", first, 10 - first));
        EXPECT_THAT(other.counts("big/pieces"), ElementsAre(10, first, 10, 10 - first));
        EXPECT_GT(heuristic.count("summary/hits"), other.count("summary/hits"));
    }
}

TEST(TheFlashCrowd, IsFollowedByLruAtOnceAndByDclimbLater) {
    const auto hit_ratio = [](const std::string& policy, std::size_t tenth) {
        const Outcome run = simulate_file(shipped("big-flash-crowd.toml"),
                                          {"cache.policy=" + policy, "output.interval=0.1"});
        const std::size_t step = tenth - std::lround(10 * run.real("series/time"));
        return run.reals("series/hits").at(step) / run.reals("series/requests").at(step);
    };
    EXPECT_GT(hit_ratio("lru", 2000), hit_ratio("lru", 1999));
    EXPECT_LT(hit_ratio("dclimb", 2000), hit_ratio("dclimb", 2900) - 0.1);
    EXPECT_LT(hit_ratio("lru", 2900), hit_ratio("dclimb", 2900));
    EXPECT_LT(hit_ratio("static", 2900), hit_ratio("static", 1900) - 0.1);
}

}  // namespace
}  // namespace cachenet::test
