#include "commands/plugin_tests.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "engine/engine.hpp"
#include "io/temporary_folder.hpp"
#include "plugin/registration.hpp"
#include "scenario/study.hpp"

namespace cachenet {
namespace {

struct SmallScenario {
    const char* title;
    std::vector<std::string> keys;
};

std::vector<SmallScenario> small_scenarios(const Registration& component) {
    std::vector<SmallScenario> all{
        {"two trees", {"topology.levels=[4,2]", "cache.capacity=[10,30]"}},
        {"a tree with sizes, TTLs and purges",
         {"topology.levels=[4,2,1]", "cache.capacity=200 KB", "workload.ttl=20",
          "workload.sizes={law='lognormal',median='10 KB',sigma=1}", "workload.update_rate=5",
          "workload.update_delivery=purge"}},
        {"a timed grid",
         {"topology.generate=grid", "topology.nodes=9", "cache.capacity=15", "run.timing=timed",
          "topology.delay=500 ms", "workload.rate=100"}}};
    if (component.recipe.kind == ComponentKind::policy) {
        all.push_back({"a BIG cache",
                       {"topology.levels=[2,1]", "cache.capacity=[10,30]", "strategy.name=big"}});
    }
    return all;
}

/// One component in one small scenario.
class PluginTest {
public:
    PluginTest(const Registration& component, const SmallScenario& scenario)
        : component_(component), title_(scenario.title) {
        const char* const key = component.is_strategy() ? "strategy.name"
                                : component.recipe.kind == ComponentKind::policy
                                    ? "cache.policy"
                                    : "cache.admission";
        std::vector<std::string> keys = scenario.keys;
        keys.push_back(fmt::format("{}={}", key, quote(component.name)));
        variant_ = Study({.overrides = keys, .plugins = {component.file}},
                         {"run.requests=6000", "run.warmup=1000", "workload.objects=400",
                          "workload.zipf=0.8", "workload.rate=20", "strategy.name=lce"})
                       .variant(0);
        expected_ = run_alone(1, 0);
    }

    void keeps_capacity() const {
        const std::vector<double> peaks = reals_in(expected_, "nodes/peak_used");
        if (!std::ranges::equal(peaks, reals_in(expected_, "nodes/capacity"), std::less_equal{}))
            component_.fail(fmt::format("in {}, a cache has held more than its capacity", title_));
    }
    void repeats_itself() const {
        compare(run_alone(1, 0), "a second run",
                "draw only the random numbers that cachenet gives, and keep no state in globals");
    }
    void ignores_threads() const {
        compare(run_alone(2, 37), "a run on two threads with short windows", keep_apart);
    }
    void ignores_ranks(Communicator& ranks) const {
        const Datasets found = run(ranks, 1, 0);
        together(ranks, [&] {
            if (ranks.rank() == 0) compare(found, "a run on several ranks", keep_apart);
        });
    }
    void resumes() const {
        if (!component_.recipe.can_save)
            component_.fail("a class with members needs `serialize` for checkpoints");
        const TemporaryFolder folder;
        Communicator alone;
        const Time half = variant_->spec().workload.expected_end() / 2;
        for (const Time pause : {half, never}) {
            const std::unique_ptr<NetworkModel> model = variant_->model();
            Checkpoint checkpoint(folder.path(), 1, 0);
            Engine engine(*model, alone, 1);
            engine.restore(checkpoint);
            if (engine.run(pause)) {
                return compare(model->datasets(engine.finish()), "a run that was resumed",
                               "all state must be saved, and no choice may depend on the order of "
                               "an unordered container");
            }
            engine.save(checkpoint);
        }
    }

private:
    static constexpr const char* keep_apart =
        "instances must share no state, and an on-path rule must have none";

    Datasets run(Communicator& ranks, int threads, std::uint64_t window) const {
        const std::unique_ptr<NetworkModel> model = variant_->model();
        model->set_window(window, ranks.size());
        Engine engine(*model, ranks, threads);
        engine.run();
        const Tally tally = engine.finish();
        return ranks.rank() == 0 ? model->datasets(tally) : Datasets{};
    }
    Datasets run_alone(int threads, std::uint64_t window) const {
        Communicator alone;
        return run(alone, threads, window);
    }

    void compare(Datasets found, const char* what, const char* advice) const {
        // Bytes are compared, since a NaN is not equal to itself.
        const auto bytes_in = [](hdf5::Array array) {
            ByteBuffer bytes;
            Packer{bytes}(array);
            return std::vector(bytes.view().begin(), bytes.view().end());
        };
        for (const auto& [name, array] : expected_) {
            if (bytes_in(array) != bytes_in(found[name]))
                component_.fail(
                    fmt::format("in {}, {} has other {}; {}", title_, what, name, advice));
        }
    }

    const Registration& component_;
    const char* title_;
    std::unique_ptr<Variant> variant_;
    Datasets expected_;
};

}  // namespace

void test_plugin(const PluginFile& file, Communicator& ranks,
                 const std::function<void(const std::string&)>& passed) {
    for (const std::string& name : file.names) {
        const Registration& component = registrations().at(name);
        std::vector<PluginTest> tests;
        together(ranks, [&] {
            for (const SmallScenario& scenario : small_scenarios(component))
                tests.emplace_back(component, scenario);
        });
        const auto test_all = [&](const auto& test, const std::string& claim) {
            for (const PluginTest& one : tests) std::invoke(test, one);
            passed(fmt::format("{} {}", component.title(), claim));
        };
        if (ranks.size() > 1) {
            test_all([&](const PluginTest& one) { one.ignores_ranks(ranks); },
                     "gives the same bits on " + counted(ranks.size(), "rank"));
            continue;
        }
        test_all(&PluginTest::keeps_capacity,
                 component.recipe.kind == ComponentKind::policy
                     ? "keeps the capacity, and its victims are cached objects"
                     : "keeps the capacity and its contract");
        test_all(&PluginTest::repeats_itself, "repeats itself");
        test_all(&PluginTest::ignores_threads, "gives the same bits on 2 threads");
        test_all(&PluginTest::resumes, "resumes from a checkpoint");
    }
}

}  // namespace cachenet
