#include "scenario/simulation.hpp"

#include <fmt/format.h>

#include "core/stopwatch.hpp"
#include "core/units.hpp"
#include "engine/engine.hpp"
#include "scenario/execution.hpp"
#include "scenario/footprint.hpp"
#include "scenario/stop.hpp"
#include "scenario/upgrade.hpp"

namespace cachenet {

std::unique_ptr<NetworkModel> Simulation::model_of(const Variant& variant, int ranks) const {
    std::unique_ptr<NetworkModel> model = variant.model();
    model->set_window(options_.window, ranks);
    return model;
}

Estimate Simulation::check(const Variant& variant, const Communicator& ranks,
                           UnusedKeys& unused) const {
    const std::unique_ptr<NetworkModel> model = model_of(variant, ranks.size());
    unused.add(variant, model->strategy(), "target.hit_ratio target.byte_hit_ratio target.level",
               "it is for `cachenet predict`");
    const Plan plan(model->layout(), ranks.size());
    const double needed = memory_by_rank(variant.spec(), *model, plan, ranks.size())[ranks.rank()];
    // Looking up the limits takes longer than checking a small run.
    if (needed > 2e8 && !options_.overcommit && needed > memory_available(ranks.ranks_on_host())) {
        throw InputError(
            fmt::format("{}: {}{}needs about {} of memory on rank {}, which can have {}; use more "
                        "machines or smaller caches, or pass --overcommit",
                        variant.settings().file(), variant.title(),
                        variant.title().empty() ? "" : ": ", format_bytes(needed), ranks.rank(),
                        format_bytes(memory_available(ranks.ranks_on_host()))));
    }
    const Plan alone = ranks.size() == 1 ? plan : Plan(model->layout(), 1);
    return {std::max(1.0, variant.spec().workload.all_requests() * alone.load()), alone.width(),
            memory_by_rank(variant.spec(), *model, alone, 1).front()};
}

Datasets Simulation::run(const Variant& variant, const Assignment& assignment) const {
    Communicator& ranks = assignment.ranks;
    std::unique_ptr<NetworkModel> model;
    together(ranks, [&] { model = model_of(variant, ranks.size()); });
    Engine engine(*model, ranks, assignment.threads, assignment.checkpoint != nullptr);

    Stopwatch since_checkpoint;
    std::function<Engine::Wish()> wish;
    if (assignment.checkpoint != nullptr) {
        engine.restore(*assignment.checkpoint, upgrade_from_version_1(variant.spec(), *model));
        wish = [&] {
            if (is_stop_requested()) return Engine::Wish::stop;
            return since_checkpoint.seconds() >= options_.checkpoint_seconds ? Engine::Wish::pause
                                                                             : Engine::Wish::go_on;
        };
    }
    while (!engine.run(never, assignment.progress, wish) && assignment.checkpoint != nullptr) {
        engine.save(*assignment.checkpoint);
        if (engine.wish() == Engine::Wish::stop) throw Stopped("stopped at a checkpoint");
        since_checkpoint = {};
    }
    if (assignment.profile != nullptr) *assignment.profile = engine.profile();
    const Tally tally = engine.finish();
    if (assignment.effort != nullptr) assignment.effort->add(engine.effort());
    return ranks.rank() == 0 ? model->datasets(tally) : Datasets{};
}

std::filesystem::path run_scenario(const RunOptions& options) {
    // MPI can start only once, so it has to outlast the call.
    static const std::unique_ptr<Communicator> ranks = join_job();
    Observer silent;
    return execute(options, Simulation(options), *ranks, silent);
}

}  // namespace cachenet
