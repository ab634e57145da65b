#include <numeric>

#include <fmt/format.h>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(CacheClouds, MoveTheReferenceTrafficPerRequest) {
    const std::tuple<const char*, int, std::array<double, 3>> rows[] = {
        {"cloud-unlimited.toml", 10, {0.18, 0.92, 0.16}},
        {"cloud-unlimited.toml", 100, {0.79, 1.01, 0.42}},
        {"cloud-unlimited.toml", 1000, {6.9, 1.87, 1.27}},
        {"cloud-limited.toml", 10, {0.53, 1.05, 0.52}},
        {"cloud-limited.toml", 100, {0.59, 1.10, 0.55}},
        {"cloud-limited.toml", 1000, {1.25, 1.55, 0.68}}};
    for (const auto& [file, rate, expected] : rows) {
        std::vector<double> traffic;
        for (const char* placement : {"ad hoc", "beacon", "utility"}) {
            // In small caches, much hangs on whether the few most updated documents are popular.
            const int draws = rate == 1000 && file == std::string("cloud-limited.toml") ? 8 : 1;
            traffic.push_back(0);
            for (int draw = 0; draw < draws; ++draw) {
                const Overrides keys{fmt::format("workload.update_rate={}", rate),
                                     fmt::format("run.first_replication={}", draw)};
                traffic.back() +=
                    simulate_file(shipped(file), keys, placement).real("cloud/traffic_bytes") /
                    2e6 / draws;
            }
            EXPECT_NEAR(traffic.back() / expected[traffic.size() - 1], 1, 0.1)
                << file << " " << rate << " " << placement;
        }
        EXPECT_LT(traffic[2], std::min(traffic[0], traffic[1]));
    }
}

/// The heaviest load over the mean, and the coefficient of variation, over 30 draws of the hash.
std::array<double, 2> imbalance(const char* rings) {
    std::array<double, 2> sums{};
    for (int draw = 0; draw < 30; ++draw) {
        const std::vector<double> loads =
            simulate_file(shipped("cloud-balance.toml"),
                          {"workload.zipf=0.9", fmt::format("run.first_replication={}", draw)},
                          rings)
                .reals("cloud/beacon_load");
        const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / 10;
        sums[0] += *std::max_element(loads.begin(), loads.end()) / mean / 30;
        sums[1] += std::sqrt(std::inner_product(loads.begin(), loads.end(), loads.begin(), 0.0) /
                                 10 / (mean * mean) -
                             1) /
                   30;
    }
    return sums;
}

TEST(CacheClouds, BalanceTheirBeaconsLikeTheReference) {
    const std::array<double, 2> fixed = imbalance("static");
    const std::array<double, 2> pairs = imbalance("rings of 2");
    EXPECT_NEAR(fixed[0], 1.50, 0.1);
    EXPECT_NEAR(fixed[1], 0.22, 0.03);
    EXPECT_NEAR(pairs[0], 1.30, 0.1);
    EXPECT_NEAR(pairs[1], 0.16, 0.03);
    EXPECT_LT(imbalance("rings of 5")[1], pairs[1]);
}

}  // namespace
}  // namespace cachenet::test
