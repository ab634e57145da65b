#include "engine/engine.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "core/stopwatch.hpp"

namespace cachenet {
namespace {

/// All ranks must plan for the same number.
int fewest_threads(Communicator& ranks, std::int64_t threads) {
    ranks.minimum({&threads, 1});
    return static_cast<int>(threads);
}

}  // namespace

Engine::Engine(Model& model, Communicator& ranks, int threads, const PlanCheck& check)
    : model_(model),
      ranks_(ranks),
      threads_(threads),
      planned_threads_(fewest_threads(ranks, threads)) {
    const Stopwatch planning;
    Share share = plan(check);
    placing_seconds_ = planning.seconds();
    together(ranks, [&] {
        window_ = std::clamp(model.window(), Time{1}, std::min(share.lookahead, latest_time));
        window_ends_.assign(share.stages, Time{0});
        take_up(std::move(share));
    });
}

void Engine::refresh_pending(Task& task) {
    task.pending = task.process->pending();
    for (const OwnSource& own : task.sources) task.pending.include(own.pending);
}

void Engine::refresh_sources(Task& task) {
    for (OwnSource& own : task.sources) own.pending = own.source->pending();
    refresh_pending(task);
}

bool Engine::run(Time pause, const Progress& progress, const std::function<Wish()>& wish) {
    std::exception_ptr failure;
    wish_ = Wish::go_on;
    const std::uint64_t first_step = steps_;
    while (true) {
        const Stopwatch stepping;
        const Pending pending =
            synchronise(failure, wish && steps_ > first_step ? wish() : Wish::go_on);
        if (wish_ != Wish::go_on) pause = std::min(pause, window_ends_.front());
        if (progress) progress(pending.progress);
        if (pending.next == never) return true;
        const Time earliest = std::min(pending.next, pending.background);
        if (earliest >= pause) return false;
        if (ranks_.size() > 1 && steps_ - first_step >= window_ends_.size())
            balance(pending.progress);

        // Starting at the earliest event skips idle time. No message can come from before it, so
        // the lookahead still holds.
        const Time start = std::max(window_ends_.front(), earliest);
        const Time full = start < never - window_ ? start + window_ : never;
        window_ends_.pop_back();
        window_ends_.push_front(std::min(pause, std::clamp(pending.limit, start, full)));

        ++steps_;
        const Stopwatch working;
        try {
            const ThreadTrial::Work work = work_on_windows();
            // The delivery counts, since it is slower after several threads; waiting for ranks not.
            thread_trial_.add_step((ranks_.size() == 1 ? stepping : working).seconds(), work);
        } catch (const std::exception&) {
            failure = std::current_exception();
        }
        effort_.compute_seconds += working.seconds();
    }
}

ThreadTrial::Work Engine::work_on_windows() {
    constexpr double between_hurries = 50e-6;
    std::atomic<std::size_t> senders = senders_;
    double next_hurry = 0;
    const int threads = thread_trial_.shares() ? static_cast<int>(workers_.size()) : 1;
    for_each_in_parallel(tasks_.size(), threads, [&](std::size_t i, int number) {
        Worker& worker = workers_[number];
        // Only the first thread may call MPI.
        if (number == 0 && exchange_->has_neighbours() && worker.work.seconds >= next_hurry &&
            senders == 0) {
            exchange_->hurry();
            next_hurry = worker.work.seconds + between_hurries;
        }
        Task& task = tasks_[turns_[i]];
        advance(task, worker);
        if (task.sends_away) --senders;
    });
    // The first of its kind finds the processor's caches cold. That must not count as its own work.
    // So each thread's tasks of a kind are rotated, among the turns that belong to that thread.
    for (const std::span<std::uint32_t> equals : equal_turns_) {
        for (std::size_t i = 0; i + threads < equals.size(); ++i)
            std::swap(equals[i], equals[i + threads]);
    }
    ThreadTrial::Work all;
    for (Worker& worker : workers_) {
        all = {all.seconds + worker.work.seconds, all.messages + worker.work.messages};
        worker.work = {};
    }
    return all;
}

void Engine::advance(Task& task, Worker& worker) {
    const Time until = window_ends_[task.planned.stage];
    const bool acts = std::min(task.pending.next, task.pending.background) < until;
    const auto is_due = [=](const Mailbox* input) { return input->next_time() < until; };
    // In a large network most are idle, and to read their mailboxes would be most of a step.
    const bool may_have_input = std::exchange(task.next_input, never) < until;
    if (!acts && !(may_have_input && std::any_of(task.inputs.begin(), task.inputs.end(), is_due))) {
        task.reached = until;
        return;
    }
    const Stopwatch clock;
    worker.runs.clear();
    if (worker.emitted.size() < task.sources.size()) worker.emitted.resize(task.sources.size());
    for (std::size_t i = 0; acts && i < task.sources.size(); ++i) {
        OwnSource& own = task.sources[i];
        if (own.pending.next >= until) continue;
        MessageBuffer& emitted = worker.emitted[worker.runs.size()];
        emitted.clear();
        own.source->emit(until, emitted);
        own.pending = own.source->pending();
        if (!emitted.empty()) worker.runs.emplace_back(emitted.view());
    }
    for (Mailbox* input : task.inputs) {
        if (!is_due(input)) continue;
        // The merge fetches ahead only from its twelfth message on.
        const Messages run = worker.runs.emplace_back(input->take_before(until));
        for (std::size_t i = 2; i < std::min<std::size_t>(run.size(), 12); i += 2)
            __builtin_prefetch(&run[i]);
    }
    const Messages batch = worker.merger.merge(worker.runs);
    if (!batch.empty() && batch.front().time < task.reached) {
        throw Error(
            fmt::format("a message for {} ns came after its window: its channel's delay "
                        "was declared too long",
                        batch.front().time.count()));
    }
    task.reached = until;
    task.process->advance({batch, until, worker.tally, worker.scratch, exchange_->by_channel()});
    worker.tally.settle();
    refresh_pending(task);
    const double seconds = clock.seconds();
    task.seconds += seconds;
    worker.work.seconds += seconds;
    worker.work.messages += batch.size();
}

Pending Engine::synchronise(const std::exception_ptr& failure, Wish wish) {
    const Stopwatch waiting;
    Pending pending = exchange_->deliver();
    for (const Task& task : tasks_) pending.include(task.pending);

    constexpr double progress_steps = 1e9;
    std::int64_t least[] = {failure ? 0 : 1,
                            pending.next.count(),
                            pending.limit.count(),
                            static_cast<std::int64_t>(pending.progress * progress_steps),
                            pending.background.count(),
                            -static_cast<std::int64_t>(std::max(wish, wish_))};
    ranks_.minimum(least);
    if (least[0] == 0) share_failure(ranks_, failure);
    wish_ = static_cast<Wish>(-least[5]);
    effort_.wait_seconds += waiting.seconds();
    effort_.cross_rank_messages += exchange_->count_sent_away();
    return {Time{least[1]}, Time{least[2]}, static_cast<double>(least[3]) / progress_steps,
            Time{least[4]}};
}

Profile Engine::own_profile() {
    Profile profile{.steps = steps_, .stages = window_ends_.size(), .moves = moves_};
    for (const Task& task : tasks_)
        profile.processes.push_back({task.planned.entities.front(), task.seconds});
    for (const Mailbox& box : exchange_->mailboxes()) {
        if (box.to_rank == ranks_.rank())
            profile.connections.push_back({box.number, box.from, box.to,
                                           sizeof(Message) * box.all_taken, box.packed_bytes()});
    }
    return profile;
}

Tally Engine::finish(Profile* profile) {
    Tally& total = workers_.front().tally;
    together(ranks_, [&] {
        const Stopwatch ending;
        for (Task& task : tasks_) {
            task.process->report(total);
            task.process.reset();
        }
        if (profile != nullptr) *profile = own_profile();
        const bool are_many = tasks_.size() > 1000;
        tasks_ = std::vector<Task>();
        exchange_.reset();
        if (are_many) release_free_memory();
        effort_.compute_seconds += ending.seconds();
    });
    gather_tallies();
    if (profile == nullptr) return std::move(total);
    reduce(ranks_, *profile);
    if (ranks_.rank() != 0) return std::move(total);
    std::ranges::sort(profile->processes, {}, &Profile::Process::first_entity);
    if (ranks_.size() > 1)
        std::ranges::sort(profile->connections, {}, &Profile::Connection::number);
    for (const Profile::Process& process : profile->processes)
        profile->names.push_back(model_.name_of(process.first_entity));
    return std::move(total);
}

}  // namespace cachenet
