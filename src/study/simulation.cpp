#include "study/simulation.hpp"

#include <fmt/format.h>

#include "cache/future.hpp"
#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "engine/engine.hpp"
#include "plugin/registration.hpp"
#include "results/columns.hpp"
#include "study/cost.hpp"
#include "study/execution.hpp"
#include "study/stop.hpp"
#include "study/top_urls.hpp"
#include "upgrade/version_1/upgrade.hpp"
#include "upgrade/version_3.hpp"
#include "upgrade/version_4.hpp"
#include "upgrade/version_5.hpp"

namespace cachenet {
namespace {

bool is_more_than_it_has(double bytes, const Communicator& ranks, int rank) {
    // Looking up the limits takes longer than checking a small run.
    return bytes > 2e8 && bytes > ranks.memory_of(rank);
}

}  // namespace

std::unique_ptr<NetworkModel> Simulation::model_of(const Variant& variant, const RunSpec& spec,
                                                   int ranks) const {
    std::unique_ptr<NetworkModel> model = variant.model(spec);
    model->set_window(options_.window, ranks);
    return model;
}

MemoryEstimate Simulation::require_memory(const Variant& variant, const RunSpec& spec,
                                          const NetworkModel& model, const Plan& plan,
                                          const Communicator& ranks, int threads) const {
    std::vector<double> needed;
    int rank = 0;  // The first that lacks memory.
    const auto fits = [&](const MemoryEstimate& memory) {
        needed = memory.by_rank(plan, ranks.size(), threads);
        for (rank = 0; rank < ranks.size(); ++rank) {
            if (is_more_than_it_has(needed[rank], ranks, rank)) return false;
        }
        return true;
    };
    MemoryEstimate quick(spec, model, MemoryEstimate::Trace::unread);
    if (options_.overcommit || fits(quick)) return quick;
    // Counting the objects of a trace is worth its time only if it may spare a refusal.
    MemoryEstimate counted(spec, model, MemoryEstimate::Trace::read);
    if (fits(counted)) return counted;
    throw InputError(fmt::format(
        "{}: {}{}needs an estimated {} of memory on rank {}, which can have {}; use more "
        "machines or smaller caches, or pass --overcommit, since the estimate errs on the high "
        "side",
        variant.settings().file(), variant.title(), variant.title().empty() ? "" : ": ",
        format_bytes(needed[rank]), rank, format_bytes(ranks.memory_of(rank))));
}

Estimate Simulation::check(const Variant& variant, const Communicator& ranks, UnusedKeys& unused,
                           bool is_only_run) const {
    const std::unique_ptr<NetworkModel> model = model_of(variant, variant.spec(), ranks.size());
    Prices::of(variant);
    for (const Registration* component : variant.spec().registered_components()) {
        if (!options_.checkpoint.empty() && !component->recipe.can_save)
            component->fail("a class with members needs `serialize` for checkpoints");
    }
    unused.add(variant, model->strategy(),
               {{capacity_target_keys, "it is for `cachenet plan` and `cachenet predict`"},
                {plan_only_keys, "it is for `cachenet plan`"}});
    if (is_only_run) return {};
    const int threads = free_threads();
    const Plan plan(model->layout(), ranks.size(), threads);
    const MemoryEstimate memory =
        require_memory(variant, variant.spec(), *model, plan, ranks, threads);
    const Estimate estimate = memory.for_scheduling(plan, ranks.size(), threads);
    // In a job that `cachenet check` has sized, as many runs must fit at once as it has foreseen.
    if (!variant.spec().workload.trace || memory.trace() == MemoryEstimate::Trace::read ||
        !is_more_than_it_has(threads * estimate.memory, ranks, 0))
        return estimate;
    return MemoryEstimate(variant.spec(), *model, MemoryEstimate::Trace::read)
        .for_scheduling(plan, ranks.size(), threads);
}

std::function<void(const Plan&)> Simulation::memory_check(const Variant& variant,
                                                          const RunSpec& spec,
                                                          const NetworkModel& model,
                                                          const Assignment& assignment) const {
    return [&](const Plan& plan) {
        require_memory(variant, spec, model, plan, assignment.ranks, assignment.threads);
    };
}

void Simulation::learn_next_uses(const Variant& variant, RunSpec& spec, const NetworkModel& model,
                                 const Assignment& assignment) const {
    const auto& [passes, depths] = model.next_use_passes();
    if (passes == 0) return;
    spec.next_use_oracle = std::make_shared<NextUseOracle>(depths);
    for (std::uint32_t pass = 0; pass < passes; ++pass) {
        Communicator alone;
        const std::unique_ptr<NetworkModel> rehearsal = model_of(variant, spec, 1);
        Engine(*rehearsal, alone, assignment.threads).run();
        spec.next_use_oracle->end_pass();
    }
}

Trial Simulation::try_run(const Variant& variant, RunSpec spec,
                          const Assignment& assignment) const {
    Communicator& ranks = assignment.ranks;
    std::unique_ptr<NetworkModel> model;
    together(ranks, [&] {
        model = model_of(variant, spec, ranks.size());
        learn_next_uses(variant, spec, *model, assignment);
    });
    Engine engine(*model, ranks, assignment.threads,
                  memory_check(variant, spec, *model, assignment));
    const auto wish = [&] {
        return assignment.checkpoint != nullptr && is_stop_requested() ? Engine::Wish::stop
                                                                       : Engine::Wish::go_on;
    };
    if (!engine.run(never, {}, wish)) throw Stopped("stopped while choosing a warm-up");
    const Tally tally = engine.finish();
    if (assignment.effort != nullptr) assignment.effort->add(engine.effort());

    // Rank 0 tells the others.
    constexpr double scale = 1e12;
    std::int64_t found[] = {INT64_MAX, 1};
    if (ranks.rank() == 0) {
        const Trial trial = trial_in(model->datasets(tally));
        found[0] = static_cast<std::int64_t>(trial.hit_ratio * scale);
        found[1] = trial.is_filling ? 1 : 0;
    }
    ranks.minimum(found);
    return {static_cast<double>(found[0]) / scale, found[1] == 1};
}

Checkpoint::Premises Simulation::premises_of(const Variant& variant,
                                             const Assignment& assignment) const {
    std::optional<Checkpoint::Premises> saved;
    if (assignment.checkpoint != nullptr)
        together(assignment.ranks, [&] { saved = assignment.checkpoint->read_premises(); });
    if (saved && (!saved->began_in_version_1 || version_1::can_go_on(variant.spec())))
        return *saved;
    if (!variant.spec().workload.has_automatic_warmup) return {};
    const Warmup warmup = choose_warmup(
        variant.spec(), [&](const RunSpec& spec) { return try_run(variant, spec, assignment); });
    return {.warmup = warmup.requests, .is_warmup_settled = warmup.is_settled};
}

Datasets Simulation::run(const Variant& variant, const Assignment& assignment) const {
    Communicator& ranks = assignment.ranks;
    const Checkpoint::Premises premises = premises_of(variant, assignment);
    const bool is_automatic = variant.spec().workload.has_automatic_warmup;
    std::optional<RunSpec> changed;
    if (is_automatic || premises.began_before_version_5 || variant.spec().needs_future())
        changed = variant.spec();
    if (changed && premises.began_before_version_5) version_4::restore_rules(*changed);
    if (changed && is_automatic) set_warmup(changed->workload, premises.warmup);
    if (changed && premises.began_in_version_1) version_1::restore_rules(*changed);
    if (changed && premises.began_before_version_4) version_3::restore_layout(*changed);
    const RunSpec& spec = changed ? *changed : variant.spec();
    std::unique_ptr<NetworkModel> model;
    together(ranks, [&] {
        model = model_of(variant, spec, ranks.size());
        model->set_request_log(assignment.request_log);
        if (changed) learn_next_uses(variant, *changed, *model, assignment);
    });
    Engine engine(*model, ranks, assignment.threads,
                  memory_check(variant, spec, *model, assignment));

    Stopwatch since_checkpoint;
    std::function<Engine::Wish()> wish;
    if (assignment.checkpoint != nullptr) {
        assignment.checkpoint->set_premises(premises);
        engine.restore(*assignment.checkpoint, premises.began_in_version_1
                                                   ? version_1::upgrade(spec, *model)
                                                   : version_3::upgrade(spec, *model));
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
    const Tally tally = engine.finish(assignment.profile);
    if (assignment.effort != nullptr) assignment.effort->add(engine.effort());
    if (ranks.rank() != 0) return {};
    Datasets datasets = model->datasets(tally);
    if (premises.began_in_version_1) version_1::drop_incomplete(spec, datasets);
    if (premises.began_before_version_3) {
        datasets.erase("nodes/bytes_written");
        datasets.erase("summary/path_stretch");
        datasets.erase("summary/duration");
    }
    if (premises.began_before_version_5) version_4::drop_incomplete(datasets);
    if (premises.began_before_version_6) version_5::drop_incomplete(datasets);
    if (spec.http && spec.http->top > 0) add_top_urls(spec, tally.http.value(), datasets);
    if (const auto prices = Prices::of(variant)) prices->add_to(datasets, spec, model->strategy());
    if (is_automatic) {
        datasets["summary/warmup"] = columns::scalar(premises.warmup);
        datasets["summary/warmup_settled"] =
            columns::scalar<std::uint64_t>(premises.is_warmup_settled ? 1 : 0);
    }
    return datasets;
}

std::filesystem::path run_scenario(const RunOptions& options) {
    // MPI can start only once, so a communicator that may have started it has to outlast the call.
    static const std::unique_ptr<Communicator> first = join_job();
    const std::unique_ptr<Communicator> ranks = join_job();
    WarningPrinter printer;
    return execute(options, Simulation(options), *ranks, printer).path;
}

}  // namespace cachenet
