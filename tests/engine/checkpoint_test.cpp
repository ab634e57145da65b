#include "engine/engine.hpp"
#include "scenario/study.hpp"
#include "study/schedule.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// Runs it with a new engine after each pause, which knows only what the checkpoint has.
Datasets run_in_stretches(const Variant& variant, Dice& dice) {
    const Folder folder;
    Communicator alone;
    for (Time pause{0};;) {
        const std::unique_ptr<NetworkModel> model = variant.model();
        model->set_window(dice.between(50, 5000), 1);
        Checkpoint checkpoint(folder.path(), 1, 0);
        Engine engine(*model, alone, static_cast<int>(dice.between(1, 2)));
        engine.restore(checkpoint);
        pause += Time{dice.between(1, 700'000'000)} + pause / 4;
        if (engine.run(pause)) return model->datasets(engine.finish());
        engine.save(checkpoint);
    }
}

TEST(Checkpoint, LetsEveryStrategyGoOnToTheSameBits) {
    Dice dice(1);
    const std::filesystem::path file = shipped("../tests/parallel/every_strategy.toml");
    const Study study(file, {});
    for (std::size_t number = 0; number < study.size(); ++number) {
        const std::unique_ptr<Variant> variant = study.variant(number);
        // These take several engines.
        if (variant->spec().workload.has_automatic_warmup || variant->spec().needs_future())
            continue;
        EXPECT_TRUE(run_in_stretches(*variant, dice) ==
                    simulate_file(file, {}, variant->label().case_name).datasets)
            << variant->title();
    }
}

TEST(Checkpoint, KeepsEveryPolicyAndThePlaceInATrace) {
    Dice dice(2);
    const Folder folder;
    std::string trace = "time,object,size\n";
    for (int i = 0; i < 20'000; ++i)
        trace += std::to_string(i / 5000.0) + ',' + std::to_string(dice.skewed(300)) + ",1\n";
    for (const std::string& policy : policy_names()) {
        if (policy_named(policy).needs_future) continue;  // See parallel/every_strategy.toml.
        for (const char* strategy : {"strategy.name=lce", "strategy.name=big"}) {
            const Overrides keys{"topology.levels=[2,1]",
                                 "cache.capacity=30",
                                 "cache.k=2",
                                 "cache.policy=" + policy,
                                 strategy,
                                 "workload.trace=" + folder.write("t.csv", trace).string()};
            EXPECT_TRUE(run_in_stretches(*Study(folder.write("s.toml", ""), keys).variant(0),
                                         dice) == simulate(keys).datasets)
                << policy << strategy;
        }
    }
}

TEST(Schedule, SpreadsOnlyTheRunsThatCannotUseTheCores) {
    using enum Round::Spread;
    const auto spreads = [](const std::vector<double>& widths, int ranks, int threads,
                            double memory = 100) {
        std::vector<Job> jobs;
        jobs.reserve(widths.size());
        for (const double width : widths) jobs.push_back({jobs.size(), 0, 0, {1, width, 10}});
        std::vector<Round::Spread> all;
        for (const Round& round : schedule(jobs, ranks, threads, memory))
            all.push_back(round.spread);
        return all;
    };
    EXPECT_THAT(spreads({1, 9, 1}, 1, 2), ElementsAre(none, over_threads));
    EXPECT_THAT(spreads({1, 1}, 1, 2, 15), ElementsAre(none, none));
    EXPECT_THAT(spreads({4, 4}, 2, 4), ElementsAre(over_ranks));
    EXPECT_THAT(spreads({20, 20}, 64, 1), ElementsAre(none, none));
}

}  // namespace
}  // namespace cachenet::test
