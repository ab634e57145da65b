#include "scenario/simulation.hpp"

#include <fmt/format.h>

#include "core/units.hpp"
#include "engine/engine.hpp"
#include "engine/threads.hpp"
#include "scenario/footprint.hpp"

namespace cachenet {

Simulation::Simulation(const RunOptions& options, Communicator& ranks)
    : ranks_(ranks),
      threads_(options.threads > 0 ? options.threads : default_threads(ranks)),
      window_(options.window),
      overcommits_(options.overcommit),
      memory_(memory_available(ranks.ranks_on_host())) {}

double Simulation::check(const Variant& variant) const {
    const std::unique_ptr<Strategy> strategy = strategy_of(variant);
    const Plan plan(strategy->layout(), ranks_.size());
    const double needed =
        memory_by_rank(variant.setting(), *strategy, plan, ranks_.size())[ranks_.rank()];
    if (needed > memory_ && !overcommits_) {
        throw InputError(fmt::format(
            "{}: {}{}needs about {} of memory on rank {}, which can have {}; use more machines or "
            "smaller caches, or pass --overcommit",
            variant.settings().file(), variant.title(), variant.title().empty() ? "" : ": ",
            format_bytes(needed), ranks_.rank(), format_bytes(memory_)));
    }
    return std::max(1.0, variant.setting().workload.all_requests());
}

std::unique_ptr<Strategy> Simulation::strategy_of(const Variant& variant) const {
    std::unique_ptr<Strategy> strategy = variant.strategy();
    if (window_ > 0) strategy->set_window(window_);
    return strategy;
}

Datasets Simulation::run(const Variant& variant, const std::function<void(double)>& progress) {
    std::unique_ptr<Strategy> strategy;
    together(ranks_, [&] { strategy = strategy_of(variant); });

    Engine engine(*strategy, ranks_, threads_);
    engine.run(never, progress);
    const Tally tally = engine.finish();
    effort_.add(engine.effort());
    if (ranks_.rank() != 0) return {};

    return strategy->datasets(tally);
}

std::filesystem::path run_scenario(const RunOptions& options) {
    // MPI can start only once, so it has to outlast the call.
    static const std::unique_ptr<Communicator> ranks = join_job();
    Simulation simulation(options, *ranks);
    Observer silent;
    return execute(options, simulation, *ranks, silent);
}

}  // namespace cachenet
