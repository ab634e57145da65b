#include "engine/engine.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/stopwatch.hpp"
#include "engine/threads.hpp"

namespace cachenet {

Engine::Engine(const Model& model, Communicator& ranks, int threads, bool resumable)
    : model_(model),
      ranks_(ranks),
      plan_(model.layout(), ranks.size(), !resumable),
      window_(std::clamp(model.window(), Time{1}, std::min(plan_.lookahead, latest_time))),
      window_ends_(plan_.stages, Time{0}) {
    const Stopwatch building;
    together(ranks, [&] {
        exchange_.emplace(plan_, ranks);
        const auto is_here = [&](const PlannedProcess& process) {
            return process.rank == ranks.rank();
        };
        const auto here = std::count_if(plan_.processes.begin(), plan_.processes.end(), is_here);
        for (int i = 0; i < std::clamp<std::int64_t>(here, 1, threads); ++i) {
            workers_.push_back({model.tally()});
        }
        build_tasks(model);
    });
    effort_.compute_seconds += building.seconds();
}

void Engine::build_tasks(const Model& model) {
    std::vector<std::vector<Mailbox*>> inputs(plan_.processes.size());
    for (std::uint32_t connection = 0; connection < plan_.connections.size(); ++connection) {
        const std::uint32_t to = plan_.connections[connection].to;
        if (plan_.processes[to].rank == ranks_.rank())
            inputs[to].push_back(&exchange_->mailbox(connection));
    }
    for (std::size_t i = 0; i < plan_.processes.size(); ++i) {
        if (plan_.processes[i].rank != ranks_.rank()) continue;
        tasks_.push_back({.planned = &plan_.processes[i], .inputs = std::move(inputs[i])});
    }
    std::stable_sort(tasks_.begin(), tasks_.end(), [](const Task& a, const Task& b) {
        return a.planned->load > b.planned->load;
    });

    for_each_in_parallel(tasks_.size(), static_cast<int>(workers_.size()), [&](std::size_t i, int) {
        Task& task = tasks_[i];
        task.process = model.process(task.planned->entities);
        for (const EntityId entity : task.planned->entities) {
            if (auto source = model.source(entity)) task.sources.push_back(std::move(source));
        }
        refresh_pending(task);
    });
}

void Engine::refresh_pending(Task& task) {
    task.pending = task.process->pending();
    for (const auto& source : task.sources) task.pending.include(source->pending());
}

bool Engine::run(Time pause, const Progress& progress, const std::function<Wish()>& wish) {
    std::exception_ptr failure;
    wish_ = Wish::go_on;
    const std::uint64_t first_step = steps_;
    while (true) {
        const Pending pending =
            synchronise(failure, wish && steps_ > first_step ? wish() : Wish::go_on);
        if (wish_ != Wish::go_on) pause = std::min(pause, window_ends_.front());
        if (progress) progress(pending.progress);
        if (pending.next == never) return true;
        const Time earliest = std::min(pending.next, pending.background);
        if (earliest >= pause) return false;

        // Starting at the earliest event skips idle time. No message can come from before it, so
        // the lookahead still holds.
        const Time start = std::max(window_ends_.front(), earliest);
        const Time full = start < never - window_ ? start + window_ : never;
        window_ends_.pop_back();
        window_ends_.push_front(std::min(pause, std::clamp(pending.limit, start, full)));

        ++steps_;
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
    const Time until = window_ends_[task.planned->stage];
    const bool acts = std::min(task.pending.next, task.pending.background) < until;
    const auto is_due = [=](const Mailbox* input) { return input->next_time() < until; };
    if (!acts && std::none_of(task.inputs.begin(), task.inputs.end(), is_due)) {
        task.reached = until;
        return;
    }
    const Stopwatch clock;
    worker.runs.clear();
    if (worker.emitted.size() < task.sources.size()) worker.emitted.resize(task.sources.size());
    for (std::size_t i = 0; acts && i < task.sources.size(); ++i) {
        MessageBuffer& emitted = worker.emitted[i];
        emitted.clear();
        task.sources[i]->emit(until, emitted);
        if (!emitted.empty()) worker.runs.emplace_back(emitted.view());
    }
    for (Mailbox* input : task.inputs) {
        if (is_due(input)) worker.runs.push_back(input->take_before(until));
    }
    const Messages batch = worker.merger.merge(worker.runs);
    if (!batch.empty() && batch.front().time < task.reached) {
        throw Error(
            fmt::format("a message for {} ns came after its window: its channel's delay "
                        "was declared too long",
                        batch.front().time.count()));
    }
    task.reached = until;
    task.process->advance({batch, until, worker.tally, worker.scratch, exchange_->outboxes()});
    refresh_pending(task);
    task.seconds += clock.seconds();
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
    effort_.cross_rank_messages = exchange_->messages_sent_away();
    return {Time{least[1]}, Time{least[2]}, static_cast<double>(least[3]) / progress_steps,
            Time{least[4]}};
}

std::vector<Checkpoint::Part> Engine::parts() {
    std::vector<Checkpoint::Part> all;
    for (Task& task : tasks_) {
        all.push_back({Checkpoint::Kind::process, task.planned->entities.front(),
                       [&task](Archive& archive) { archive(task.process, task.sources); }});
    }
    for (std::uint32_t connection = 0; connection < plan_.connections.size(); ++connection) {
        if (plan_.processes[plan_.connections[connection].to].rank != ranks_.rank()) continue;
        all.push_back(
            {Checkpoint::Kind::connection, connection,
             [&box = exchange_->mailbox(connection)](Archive& archive) { archive(box); }});
    }
    return all;
}

void Engine::save(Checkpoint& checkpoint) {
    std::vector<Checkpoint::Part> all = parts();
    for (Worker& worker : workers_)
        all.push_back(
            {Checkpoint::Kind::tally, 0, [&worker](Archive& archive) { archive(worker.tally); }});
    checkpoint.write_state(ranks_, window_ends_.front(), all);
}

void Engine::restore(Checkpoint& checkpoint, const Checkpoint::Upgrade& upgrade) {
    const auto add_tally = [&](Archive& archive) {
        Tally earlier = model_.tally();
        archive(earlier);
        workers_.front().tally.merge(earlier);
    };
    const std::optional<Time> time = checkpoint.read_state(ranks_, parts(), add_tally, upgrade);
    std::fill(window_ends_.begin(), window_ends_.end(), time.value_or(Time{0}));
    for (Task& task : tasks_) refresh_pending(task);
}

Profile Engine::profile() {
    Profile profile{.steps = steps_, .stages = plan_.stages};
    for (const PlannedProcess& process : plan_.processes)
        profile.names.push_back(model_.layout().entities[process.entities.front()].name);
    profile.seconds.resize(plan_.processes.size());
    for (const Task& task : tasks_)
        profile.seconds[task.planned - plan_.processes.data()] = task.seconds;
    for (std::uint32_t number = 0; number < plan_.connections.size(); ++number) {
        const Connection& connection = plan_.connections[number];
        profile.sources.push_back(connection.from);
        profile.targets.push_back(connection.to);
        profile.bytes.push_back(plan_.processes[connection.to].rank == ranks_.rank()
                                    ? sizeof(Message) * exchange_->mailbox(number).all_taken
                                    : 0);
    }
    reduce(ranks_, profile);
    return profile;
}

Tally Engine::finish() {
    Tally& total = workers_.front().tally;
    together(ranks_, [&] {
        const Stopwatch ending;
        for (Task& task : tasks_) task.process->report(total);
        tasks_.clear();
        exchange_.reset();
        effort_.compute_seconds += ending.seconds();
        for (std::size_t i = 1; i < workers_.size(); ++i) total.merge(workers_[i].tally);
    });
    reduce(ranks_, total);
    return std::move(total);
}

}  // namespace cachenet
