#include "scenario/simulation.hpp"

#include <fmt/format.h>

#include "core/stopwatch.hpp"
#include "core/units.hpp"
#include "engine/engine.hpp"
#include "scenario/execution.hpp"
#include "scenario/footprint.hpp"

namespace cachenet {

std::unique_ptr<Strategy> Simulation::strategy_of(const Variant& variant, int ranks) const {
    std::unique_ptr<Strategy> strategy = variant.strategy();
    strategy->set_window(options_.window, ranks);
    return strategy;
}

Estimate Simulation::check(const Variant& variant, const Communicator& ranks) const {
    const std::unique_ptr<Strategy> strategy = strategy_of(variant, ranks.size());
    const Plan plan(strategy->layout(), ranks.size());
    const double needed =
        memory_by_rank(variant.spec(), *strategy, plan, ranks.size())[ranks.rank()];
    // Looking up the limits takes longer than checking a small run.
    if (needed > 2e8 && !options_.overcommit && needed > memory_available(ranks.ranks_on_host())) {
        throw InputError(
            fmt::format("{}: {}{}needs about {} of memory on rank {}, which can have {}; use more "
                        "machines or smaller caches, or pass --overcommit",
                        variant.settings().file(), variant.title(),
                        variant.title().empty() ? "" : ": ", format_bytes(needed), ranks.rank(),
                        format_bytes(memory_available(ranks.ranks_on_host()))));
    }
    const Plan alone = ranks.size() == 1 ? plan : Plan(strategy->layout(), 1);
    return {std::max(1.0, variant.spec().workload.all_requests() * alone.load()), alone.width(),
            memory_by_rank(variant.spec(), *strategy, alone, 1).front()};
}

Datasets Simulation::run(const Variant& variant, const Assignment& assignment) const {
    Communicator& ranks = assignment.ranks;
    std::unique_ptr<Strategy> strategy;
    together(ranks, [&] { strategy = strategy_of(variant, ranks.size()); });
    Engine engine(*strategy, ranks, assignment.threads, assignment.checkpoint != nullptr);

    Stopwatch since_checkpoint;
    std::function<Engine::Wish()> wish;
    if (assignment.checkpoint != nullptr) {
        engine.restore(*assignment.checkpoint);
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
    return ranks.rank() == 0 ? strategy->datasets(tally) : Datasets{};
}

std::filesystem::path run_scenario(const RunOptions& options) {
    // MPI can start only once, so it has to outlast the call.
    static const std::unique_ptr<Communicator> ranks = join_job();
    Observer silent;
    return execute(options, Simulation(options), *ranks, silent);
}

}  // namespace cachenet
