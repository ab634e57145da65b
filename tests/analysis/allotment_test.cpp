#include <cmath>

#include <fmt/ranges.h>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

struct Edge {
    std::uint64_t objects;
    double exponent;
    double rate;

    /// The rate of hits by Che's approximation, object by object and by bisection.
    double hits(std::uint64_t capacity) const {
        std::vector<double> weights;
        double total = 0;
        for (std::uint64_t rank = 1; rank <= objects; ++rank)
            total += weights.emplace_back(std::pow(rank, -exponent));
        double low = 0;
        double high = 1e9;
        double hit_ratio = 0;
        for (int step = 0; step < 90; ++step) {
            const double time = (low + high) / 2;
            double contents = hit_ratio = 0;
            for (const double weight : weights) {
                contents -= std::expm1(-weight * time);
                hit_ratio -= std::expm1(-weight * time) * weight / total;
            }
            (contents < capacity ? low : high) = time;
        }
        return rate * hit_ratio;
    }
};

TEST(OptimalAllotment, EqualsAnExhaustiveSearchOnSmallTrees) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        Dice dice(seed);
        const std::uint64_t own = dice.between(0, 5);
        const std::uint64_t middle = dice.between(0, 8);
        const std::uint64_t top = dice.between(0, 12);
        std::vector<std::vector<double>> hits(4);  // By edge and total size.
        std::vector<std::string> nodes;
        for (auto& row : hits) {
            const Edge edge{dice.between(3, 80), dice.between(0, 15) / 10.0,
                            1.0 * dice.between(1, 9)};
            nodes.push_back(fmt::format("{{name='L1.{}', objects={}, zipf={}, rate={}}}",
                                        nodes.size() + 1, edge.objects, edge.exponent, edge.rate));
            for (std::uint64_t size = 0; size <= own + middle + top; ++size)
                row.push_back(edge.hits(size));
        }
        const auto best_of_pair = [&](std::size_t first, std::uint64_t from_top) {
            double best = 0;
            for (std::uint64_t a = 0; a <= middle; ++a) {
                for (std::uint64_t b = 0; b <= from_top; ++b) {
                    best = std::max(best, hits[first][own + a + b] +
                                              hits[first + 1][own + middle - a + from_top - b]);
                }
            }
            return best;
        };
        double best = 0;
        for (std::uint64_t left = 0; left <= top; ++left)
            best = std::max(best, best_of_pair(0, left) + best_of_pair(2, top - left));

        const Counts pieces =
            simulate({"run.requests=4", "topology.levels=[4,2,1]", "workload.objects=80",
                      "workload.zipf=1", fmt::format("cache.capacity=[{},{},{}]", own, middle, top),
                      fmt::format("node=[{}]", fmt::join(nodes, ",")), "strategy.name=big",
                      "strategy.allotment=optimal"})
                .counts("big/pieces");
        double reached = 0;
        for (std::size_t edge = 0; edge < 4; ++edge)
            reached += hits[edge][pieces[3 * edge] + pieces[3 * edge + 1] + pieces[3 * edge + 2]];
        EXPECT_NEAR(reached, best, 1e-8) << "seed " << seed;
        EXPECT_EQ(pieces[1] + pieces[4], middle);
        EXPECT_EQ(pieces[2] + pieces[5] + pieces[8] + pieces[11], top);
    }
}

TEST(HeuristicAllotment, FollowsTheRatesOverABillionObjects) {
    // Under Zipf's law with exponent 1, rank n at one edge is worth rank 3n at one three times as
    // busy.
    const Outcome run =
        simulate({"run.requests=2", "topology.levels=[2,1]", "workload.objects=1e9",
                  "workload.zipf=1", "node=[{name='L1.2', rate=3000}]", "cache.capacity=[1e6,38e6]",
                  "strategy.name=big", "strategy.allotment=heuristic"});
    EXPECT_THAT(run.reals("big/pieces"), Pointwise(DoubleNear(2000), {1e6, 9e6, 1e6, 29e6}));
}

}  // namespace
}  // namespace cachenet::test
