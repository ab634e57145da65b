#include "engine/engine.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/stopwatch.hpp"
#include "engine/threads.hpp"

namespace cachenet {

Engine::Engine(const Model& model, Communicator& ranks, int threads)
    : ranks_(ranks),
      plan_(model.layout(), ranks.size()),
      window_(std::clamp(model.window(), Time{1}, std::min(plan_.lookahead, latest_time))),
      window_ends_(plan_.stages, Time{0}) {
    const Stopwatch building;
    together(ranks, [&] {
        post_.emplace(plan_, ranks);
        const auto is_here = [&](const Island& island) { return island.rank == ranks.rank(); };
        const auto here = std::count_if(plan_.islands.begin(), plan_.islands.end(), is_here);
        for (int i = 0; i < std::clamp<std::int64_t>(here, 1, threads); ++i) {
            workers_.push_back({model.tally()});
        }
        build_tasks(model);
    });
    effort_.compute_seconds += building.seconds();
}

void Engine::build_tasks(const Model& model) {
    std::vector<std::vector<Mailbox*>> inputs(plan_.islands.size());
    for (std::uint32_t lane = 0; lane < plan_.lanes.size(); ++lane) {
        const std::uint32_t to = plan_.lanes[lane].to;
        if (plan_.islands[to].rank == ranks_.rank()) inputs[to].push_back(&post_->mailbox(lane));
    }
    for (std::size_t i = 0; i < plan_.islands.size(); ++i) {
        if (plan_.islands[i].rank != ranks_.rank()) continue;
        tasks_.push_back({.island = &plan_.islands[i], .inputs = std::move(inputs[i])});
    }
    std::stable_sort(tasks_.begin(), tasks_.end(),
                     [](const Task& a, const Task& b) { return a.island->load > b.island->load; });

    for_each_in_parallel(tasks_.size(), static_cast<int>(workers_.size()), [&](std::size_t i, int) {
        Task& task = tasks_[i];
        task.process = model.process(task.island->sites);
        for (const SiteId site : task.island->sites) {
            if (auto source = model.source(site)) task.sources.push_back(std::move(source));
        }
        refresh_outlook(task);
    });
}

void Engine::refresh_outlook(Task& task) {
    task.outlook = task.process->outlook();
    for (const auto& source : task.sources) task.outlook.include(source->outlook());
}

bool Engine::run(Time pause, const Progress& progress) {
    std::exception_ptr failure;
    while (true) {
        const Outlook outlook = synchronise(failure);
        if (progress) progress(outlook.progress);
        if (outlook.next == never) return true;
        const Time earliest = std::min(outlook.next, outlook.chore);
        if (earliest >= pause) return false;

        // Starting at the earliest event skips idle time. No message can come from before it, so
        // the lookahead still holds.
        const Time start = std::max(window_ends_.front(), earliest);
        const Time full = start < never - window_ ? start + window_ : never;
        window_ends_.pop_back();
        window_ends_.push_front(std::min(pause, std::clamp(outlook.limit, start, full)));

        const Stopwatch working;
        try {
            work_on_windows();
        } catch (const std::exception&) {
            failure = std::current_exception();
        }
        effort_.compute_seconds += working.seconds();
    }
}

void Engine::work_on_windows() {
    for_each_in_parallel(tasks_.size(), static_cast<int>(workers_.size()),
                         [&](std::size_t i, int worker) { advance(tasks_[i], workers_[worker]); });
}

void Engine::advance(Task& task, Worker& worker) {
    const Time until = window_ends_[task.island->stage];
    const bool acts = std::min(task.outlook.next, task.outlook.chore) < until;
    worker.runs.clear();
    if (worker.emitted.size() < task.sources.size()) worker.emitted.resize(task.sources.size());
    for (std::size_t i = 0; acts && i < task.sources.size(); ++i) {
        MessageBuffer& emitted = worker.emitted[i];
        emitted.clear();
        task.sources[i]->emit(until, emitted);
        if (!emitted.empty()) worker.runs.emplace_back(emitted.view());
    }
    for (Mailbox* input : task.inputs) {
        if (input->next_time() < until) worker.runs.push_back(input->take_before(until));
    }
    const Messages batch = worker.merger.merge(worker.runs);
    if (!batch.empty() && batch.front().time < task.reached) {
        throw Error(
            fmt::format("a message for {} ns came after its window: its channel's delay "
                        "was declared too long",
                        batch.front().time.count()));
    }
    task.reached = until;
    if (batch.empty() && !acts) return;
    task.process->advance({batch, until, worker.tally, worker.scratch, post_->outboxes()});
    refresh_outlook(task);
}

Outlook Engine::synchronise(const std::exception_ptr& failure) {
    const Stopwatch waiting;
    Outlook outlook = post_->deliver();
    for (const Task& task : tasks_) outlook.include(task.outlook);

    constexpr double progress_steps = 1e9;
    std::int64_t least[] = {failure ? 0 : 1, outlook.next.count(), outlook.limit.count(),
                            static_cast<std::int64_t>(outlook.progress * progress_steps),
                            outlook.chore.count()};
    ranks_.minimum(least);
    if (least[0] == 0) share_failure(ranks_, failure);
    effort_.wait_seconds += waiting.seconds();
    effort_.cross_rank_messages = post_->messages_sent_away();
    return {Time{least[1]}, Time{least[2]}, static_cast<double>(least[3]) / progress_steps,
            Time{least[4]}};
}

Tally Engine::finish() {
    Tally& total = workers_.front().tally;
    together(ranks_, [&] {
        for (Task& task : tasks_) task.process->report(total);
        for (std::size_t i = 1; i < workers_.size(); ++i) total.merge(workers_[i].tally);
    });
    reduce(ranks_, total);
    return std::move(total);
}

}  // namespace cachenet
