#include <numeric>

#include <fmt/format.h>

#include "analysis/distance_split.hpp"
#include "scenario/study.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// For each distance from 1, the shares of its objects, highest first.
using SharesByDistance = std::vector<std::vector<double>>;

double hops_saved_by(const SharesByDistance& shares, std::size_t list, std::size_t size) {
    const auto first = shares[list].begin();
    return (list + 1) * std::accumulate(first, first + std::min(size, shares[list].size()), 0.0);
}

/// Equations 7 and 8 of the paper.
double dynamic_program(const SharesByDistance& shares, std::size_t capacity) {
    std::vector<double> best(capacity + 1);
    for (std::size_t list = 0; list < shares.size(); ++list) {
        for (std::size_t room = capacity + 1; room-- > 0;) {
            for (std::size_t size = 1; size <= room; ++size) {
                best[room] =
                    std::max(best[room], hops_saved_by(shares, list, size) + best[room - size]);
            }
        }
    }
    return best.back();
}

void expect_optimal(const SharesByDistance& shares, std::span<const std::uint64_t> sizes,
                    std::size_t capacity) {
    double saved = 0;
    for (std::size_t list = 0; list < shares.size(); ++list)
        saved += hops_saved_by(shares, list, sizes[list]);
    EXPECT_NEAR(saved, dynamic_program(shares, capacity), 1e-9);
    EXPECT_EQ(std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}), capacity);
}

TEST(ServerDistance, SplitsAsWellAsThePapersDynamicProgram) {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        Dice dice(seed);
        SharesByDistance shares(dice.between(1, 6));
        std::vector<DistantObjects> objects;
        for (std::uint64_t left = dice.between(0, 30); left > 0; --left) {
            objects.push_back({static_cast<std::uint32_t>(dice.between(1, shares.size())),
                               0.01 * dice.skewed(40), dice.between(1, 3)});
            std::vector<double>& list = shares[objects.back().distance - 1];
            list.insert(list.end(), objects.back().count, objects.back().share);
            std::sort(list.rbegin(), list.rend());
        }
        const std::size_t capacity = dice.between(0, 40);
        expect_optimal(shares, split_by_distance(capacity, objects, Counts(shares.size(), 1)),
                       capacity);
    }
}

TEST(ServerDistance, GivesEachNodeOfARunTheOptimum) {
    const Overrides keys{"topology.links=[[0,1],[1,2],[2,3],[3,4]]",
                         "run.requests=10",
                         "workload.objects=900",
                         "workload.zipf=0.6",
                         "cache.capacity=40",
                         "strategy.name=distance"};
    const Counts sizes = simulate(keys).counts("distance/capacity");
    const auto variant = Study(Folder().write("s.toml", ""), keys).variant(0);
    ASSERT_EQ(sizes.size(), 5 * 4);
    for (int node = 0; node < 5; ++node) {
        SharesByDistance shares(4);
        for (std::uint64_t rank = 1; rank <= 900; ++rank) {
            const int hops =
                std::abs(node - static_cast<int>(variant->spec().origin_choice()(ObjectId{rank})));
            if (hops > 0) shares[hops - 1].push_back(std::pow(rank, -0.6));
        }
        expect_optimal(shares, std::span(sizes).subspan(4 * node, 4), 40);
    }
}

/// The ratios of `distance` to `edge` in the hops saved and in the hits, over some draws of the
/// origins.
std::pair<double, double> gains(const Overrides& keys) {
    double hops[2] = {};
    double hits[2] = {};
    for (int seed = 1; seed <= 3; ++seed) {
        for (const int split : {0, 1}) {
            const Outcome run = simulate_file(
                shipped("distance-abilene.toml"),
                Overrides{fmt::format("run.seed={}", seed), "run.requests=4e5", "run.warmup=2e5",
                          split ? "strategy.name=distance" : "strategy.name=edge"} +
                    keys);
            hops[split] += run.real("summary/mean_hops_saved");
            hits[split] += run.real("summary/hit_ratio");
        }
    }
    return {hops[1] / hops[0], hits[1] / hits[0]};
}

TEST(ServerDistance, GainsWhatTheReferenceDoesOnTheEightBackbones) {
    CACHENET_NEEDS_PUBLIC_DATA();
    const std::tuple<const char*, double, double> backbones[] = {
        {"above_net", .82, .27}, {"agis", .76, .26},    {"allegiance", .43, .11},
        {"at_home", .62, .24},   {"genuity", .79, .30}, {"idt", .66, .24},
        {"qwest", .62, .20},     {"servint", .58, .18}};
    for (const auto& [name, flat, skewed] : backbones) {
        const std::string file =
            fmt::format("topology.file={}/{}.graphml", public_data("mapnet").string(), name);
        for (const auto& [zipf, gain] :
             {std::pair{"workload.zipf=0.1", flat}, {"workload.zipf=0.5", skewed}}) {
            const auto [hops, hits] = gains({file, zipf});
            EXPECT_NEAR(hops - 1, gain, 0.05) << name << " " << zipf;
            EXPECT_GT(hits, 0.9) << name << " " << zipf;
            std::cout << fmt::format("{} {}: hops saved {:+.0f}%, hits {:+.1f}%\n", name, zipf,
                                     100 * (hops - 1), 100 * (hits - 1));
        }
    }
}

TEST(ServerDistance, GainsNearlyAsMuchWithMeasuredPopularity) {
    const double known = gains({"workload.zipf=0.5"}).first;
    EXPECT_GT(known, 1.1);
    EXPECT_NEAR(gains({"workload.zipf=0.5", "strategy.popularity=measured"}).first, known, 0.03);
}

}  // namespace
}  // namespace cachenet::test
