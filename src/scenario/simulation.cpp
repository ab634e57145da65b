#include "scenario/simulation.hpp"

#include "engine/engine.hpp"
#include "engine/threads.hpp"

namespace cachenet {

Simulation::Simulation(const RunOptions& options, Communicator& ranks)
    : ranks_(ranks),
      threads_(options.threads > 0 ? options.threads : default_threads(ranks)),
      window_(options.window) {}

double Simulation::check(const Variant& variant) const {
    variant.strategy();
    const Workload& workload = variant.setting().workload;
    if (!workload.trace) return std::max(1.0, in_seconds(workload.expected_end()) * workload.rate);
    constexpr double bytes_per_record = 24;
    return static_cast<double>(std::filesystem::file_size(workload.trace->path)) / bytes_per_record;
}

Datasets Simulation::run(const Variant& variant, const std::function<void(double)>& progress) {
    std::unique_ptr<Strategy> strategy;
    together(ranks_, [&] { strategy = variant.strategy(); });
    if (window_ > 0) strategy->set_window(window_);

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
