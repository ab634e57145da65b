#include <cmath>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

Overrides one_cache(double objects, const std::string& law, double capacity) {
    return {"topology.levels=[1]", "strategy.name=lce", fmt::format("workload.objects={}", objects),
            "workload." + law, fmt::format("cache.capacity={}", capacity)};
}

double predicted_hits(const Overrides& keys) {
    return predicted(keys).real("summary/hit_ratio");
}

/// Che's approximation object by object, with the time found by bisection.
double summed_directly(std::vector<double> weights, double capacity, bool lru) {
    const double total = std::accumulate(weights.rbegin(), weights.rend(), 0.0);
    for (double& weight : weights) weight /= total;
    double low = 0;
    double high = 40;
    double hits = 0;
    for (int halving = 0; halving < 34; ++halving) {
        const double time = std::exp((low + high) / 2);
        double contents = hits = 0;
        for (const double q : weights) {
            const double held = lru ? 1 - std::exp(-q * time) : q * time / (1 + q * time);
            contents += held;
            hits += q * held;
        }
        (contents < capacity ? low : high) = (low + high) / 2;
    }
    return hits;
}

TEST(Prediction, MeetsTheReferenceHitRatios) {
    const std::array<double, 4> rows[] = {{1e4, 0.8, 100, .15662}, {1e4, 0.8, 1000, .43666},
                                          {100, 1.0, 40, .74920},  {1e4, 1.2, 1000, .86143},
                                          {1e9, 0.8, 1e7, .26457}, {1e11, 0.8, 1e9, .27083}};
    for (const auto [objects, zipf, capacity, ratio] : rows) {
        EXPECT_NEAR(predicted_hits(one_cache(objects, fmt::format("zipf={}", zipf), capacity)),
                    ratio, 2e-4);
    }
}

TEST(Prediction, IsWithinAMillionthOfDirectSummation) {
    const std::pair<std::string, double (*)(double)> laws[] = {
        {"zipf=0.8", [](double n) { return std::pow(n, -0.8); }},
        {"zipf=1.3", [](double n) { return std::pow(n, -1.3); }},
        {"geometric=0.99998", [](double n) { return std::pow(0.99998, n); }},
        {"weibull={shape=0.5,scale=9000}",
         [](double n) { return std::exp(-std::sqrt(n / 9000)); }}};
    for (const auto& [law, weight] : laws) {
        std::vector<double> weights;
        for (int rank = 1; rank <= 1'000'000; ++rank) weights.push_back(weight(rank));
        const Overrides keys = one_cache(1e6, law, 34'567) + Overrides{"output.objects=0"};
        const double top = std::accumulate(weights.begin(), weights.begin() + 34'567, 0.0) /
                           std::accumulate(weights.rbegin(), weights.rend(), 0.0);
        EXPECT_NEAR(predicted_hits(keys), summed_directly(weights, 34'567, true), 1e-6) << law;
        EXPECT_NEAR(predicted_hits(keys + Overrides{"cache.policy=fifo"}),
                    summed_directly(weights, 34'567, false), 1e-6)
            << law;
        EXPECT_NEAR(predicted_hits(keys + Overrides{"cache.policy=static"}), top, 1e-6) << law;
    }
}

TEST(Prediction, GivesRightAnswersAtTheExtremes) {
    for (const char* policy : {"lru", "fifo", "random", "k-lru", "static"}) {
        for (const char* strategy : {"lce", "lcp", "edge", "big"}) {
            const Overrides rest{std::string("cache.policy=") + policy,
                                 std::string("strategy.name=") + strategy};
            SCOPED_TRACE(rest[0] + rest[1]);
            for (const char* law : {"zipf=0", "zipf=1", "zipf=3", "geometric=0.5"}) {
                for (const double capacity : {0.0, 700.0, 5000.0, 1e7}) {
                    const Outcome run = predicted(one_cache(5000, law, capacity) + rest +
                                                  Overrides{"topology.levels=[1,1]"});
                    for (const auto& [name, array] : run.datasets) {
                        if (!std::holds_alternative<std::vector<double>>(array.values)) continue;
                        for (const double value : run.reals(name))
                            ASSERT_TRUE(std::isfinite(value) && value >= 0) << name;
                    }
                    const double expected = capacity == 700 ? 0.14 : capacity > 0 ? 1 : 0;
                    if (capacity == 700 && law != std::string("zipf=0")) continue;
                    EXPECT_NEAR(run.shares()[0], expected, 1e-9) << law << " " << capacity;
                }
            }
        }
    }
}

TEST(Prediction, AgreesWithSimulation) {
    const Overrides base =
        one_cache(1e4, "zipf=0.8", 1000) + Overrides{"run.requests=3e6", "run.warmup=1e6"};
    const std::pair<Overrides, double> cases[] = {
        {{}, 0.004},
        {{"topology.levels=[1,1,1,1]", "strategy.name=big", "cache.capacity=300"}, 0.004},
        {{"topology.levels=[4,2,1]", "strategy.name=big", "strategy.sharing=none",
          "strategy.allotment=optimal", "node.L1.2.zipf=1.1"},
         0.004},
        {{"strategy.name=lcp", "strategy.probability=0.2"}, 0.004},
        {{"topology.levels=[16,1]", "cache.capacity=[100,1000]", "node.L1.3.rate=5000"}, 0.01},
        {{"topology.levels=[2,1]", "strategy.name=edge"}, 0.004}};
    for (const std::string policy : {"lru", "fifo", "random", "k-lru", "static"}) {
        for (const auto& [keys, tolerance] : cases) {
            const Overrides all = base + keys + Overrides{"cache.policy=" + policy};
            const Outcome model = predicted(all);
            const Outcome run = simulate(all);
            SCOPED_TRACE(fmt::format("{}", fmt::join(all, " ")));
            EXPECT_THAT(model.shares(),
                        Pointwise(DoubleNear(policy == "k-lru" ? 0.02 : tolerance), run.shares()));
            EXPECT_THAT(model.reals("nodes/requests"),
                        Pointwise(DoubleNear(6e4), run.reals("nodes/requests")));
            EXPECT_NEAR(model.real("summary/mean_latency"), run.real("summary/mean_latency"), 1e-4);
        }
    }
}

TEST(Prediction, CorrectsForASingleFeederAsThePaperDoes) {
    // Under Zipf 0 the paper's two equations have closed forms: T1 = -ln(0.9) and the misses come
    // at 0.9.
    const Outcome run = predicted(one_cache(1000, "zipf=0", 0) +
                                  Overrides{"topology.levels=[1,1]", "cache.capacity=[100,500]"});
    const double first = -std::log(0.9);
    const double second = -std::log(0.5) / 0.9;
    EXPECT_NEAR(run.shares()[1], 0.9 * (1 - std::exp(-0.9 * (second - first))), 1e-9);
}

TEST(Prediction, RefusesWhatHasNoModel) {
    const std::pair<Overrides, const char*> cases[] = {
        {{"strategy.name=lcd"}, "strategy.name: there is no model of \"lcd\""},
        {{"cache.policy=lfu"}, "cache.policy: there is no model of the policy \"lfu\""},
        {{"workload.reshuffle=1"}, "a demand that changes"},
        {{"workload.ranking=shuffled"}, "rankings of their own"},
        {{"strategy.name=big"}, "set sharing = \"none\""},
        {{"target.hit_ratio=0.5"}, "needs the key \"target.level\""}};
    for (const auto& one : cases) {
        const Overrides keys =
            one_cache(100, "zipf=1", 10) + Overrides{"topology.levels=[2,1]"} + one.first;
        EXPECT_THAT(refusal_of([&] { predicted(keys); }), HasSubstr(one.second));
    }
}

TEST(CapacityPlanning, FindsTheLeastCapacityOrSaysThatNoneDoes) {
    const auto least = [](const Overrides& keys) {
        return predicted(keys).count("summary/target_capacity");
    };
    EXPECT_EQ(least(one_cache(1e4, "zipf=0.8", 1) + Overrides{"target.hit_ratio=0.4366"}), 1000);
    const Overrides flat =
        one_cache(1000, "zipf=0", 100) +
        Overrides{"topology.levels=[1,1]", "strategy.name=big", "target.level=2"};
    EXPECT_EQ(least(flat + Overrides{"target.hit_ratio=0.35"}), 250);
    EXPECT_EQ(least(flat + Overrides{"target.hit_ratio=0.05"}), 0);
    EXPECT_EQ(least(flat + Overrides{"target.byte_hit_ratio=1", "workload.size=7",
                                     "cache.capacity=700 B"}),
              6300);
    EXPECT_EQ(predicted(flat + Overrides{"target.hit_ratio=0.35", "strategy.name=edge"})
                  .count("summary/target_reached"),
              0);
}

}  // namespace
}  // namespace cachenet::test
