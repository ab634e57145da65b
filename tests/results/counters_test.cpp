#include "results/tally.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(RankBins, PutEachRankBetweenTheirFirstRanks) {
    Dice dice(1);
    for (const std::uint64_t singles : {0, 31, 100, 10'000, 16'384}) {
        const RankBins bins(1'000'000'000'000, singles);
        for (int i = 0; i < 20'000; ++i) {
            const std::uint64_t rank = dice.between(1, std::uint64_t{1} << dice.between(1, 39));
            const std::size_t bin = bins.of(rank);
            ASSERT_LE(bins.first_rank(bin), rank);
            ASSERT_GT(bins.first_rank(bin + 1), rank);
            ASSERT_TRUE(rank > singles || bin == rank - 1);
        }
    }
}

TEST(LatencyBins, RoundUpToThreeDigits) {
    EXPECT_EQ(latency_bin_edge(latency_bin(std::chrono::milliseconds{50})), 0.05);
    EXPECT_EQ(latency_bin_edge(latency_bin(Time{12'340'000})), 0.0124);
    EXPECT_EQ(latency_bin_edge(latency_bin(Time{0})), 0);
}

TEST(Series, CountsEachRequestInItsStepWhoeverRecordsIt) {
    for (std::uint64_t seed = 0; seed < 50; ++seed) {
        Dice dice(seed);
        std::vector<Series<std::int64_t>> parts(3, Series<std::int64_t>(std::nullopt));
        std::vector<Time> times(500);
        const std::uint64_t span = std::uint64_t{1} << dice.between(30, 55);
        for (Time& time : times) {
            time = Time{dice.between(span / 3, span)};
            ++parts[dice.between(0, 2)].at(time);
        }
        parts[0].merge(parts[1]);
        parts[2].merge(parts[0]);
        const auto& all = parts[2];
        EXPECT_THAT(all.steps().size(), testing::AllOf(testing::Ge(70), testing::Le(140)));
        for (std::size_t step = 0; step < all.steps().size(); ++step) {
            const auto within = [&](Time time) {
                return time >= all.start_of(step) && time < all.start_of(step + 1);
            };
            ASSERT_EQ(all.steps()[step], std::count_if(times.begin(), times.end(), within));
        }
    }
}

TEST(Tally, SumsBytesPast64Bits) {
    const Outcome run = simulate({"run.requests=10000", "topology.levels=[1]", "workload.objects=1",
                                  "workload.zipf=1", "workload.size='8 PB'", "cache.capacity=1",
                                  "strategy.name=lce"});
    EXPECT_EQ(run.real("summary/bytes"), 8e19);
    EXPECT_DOUBLE_EQ(run.real("summary/byte_hit_ratio"), 0.9999);
}

}  // namespace
}  // namespace cachenet::test
