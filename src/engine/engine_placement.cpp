// Which processes a rank runs: at the start, and after some have moved.

#include <cmath>
#include <numeric>
#include <set>

#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "core/stopwatch.hpp"
#include "engine/engine.hpp"

namespace cachenet {
namespace {

double memory_of(const PlannedProcess& process) {
    constexpr double empty_node = 2000;
    return std::min(process.memory, 1e12) +
           empty_node * static_cast<double>(process.entities.size());
}

struct Moves {
    struct One {
        std::uint32_t process;
        int from;
        int to;
    };
    std::vector<One> all;

    void merge(const Moves& more) { all.insert(all.end(), more.all.begin(), more.all.end()); }
    void serialize(Archive& archive) { archive(all); }
};

/// One for each rank that `rank_of` names for any move.
std::vector<ExchangeBuffer> buffers_for(const Moves& moves, const auto& rank_of) {
    std::set<int> ranks;
    for (const Moves::One& move : moves.all) {
        if (const std::optional<int> rank = rank_of(move)) ranks.insert(*rank);
    }
    std::vector<ExchangeBuffer> buffers;
    buffers.reserve(ranks.size());
    for (const int rank : ranks) buffers.push_back({rank});
    return buffers;
}

}  // namespace

Share Engine::plan(const PlanCheck& check) {
    std::vector<Share> shares;
    together(ranks_, [&] {
        if (ranks_.rank() != 0) return;
        Plan whole(model_.layout(), ranks_.size(), planned_threads_);
        for (const auto& [process, rank] : moved_) whole.processes[process].rank = rank;
        if (check) check(whole);
        shares = shares_of(std::move(whole), model_.layout(), ranks_.size());
    });
    return scatter(ranks_, std::move(shares));
}

void Engine::take_up(Share share) {
    constexpr std::size_t many_entities = 10'000;
    const Stopwatch building;
    const std::unique_ptr<Exchange> before = std::exchange(
        exchange_, std::make_unique<Exchange>(share, model_.layout().channels.size(), ranks_));
    for (Mailbox& old : before ? before->mailboxes() : std::span<Mailbox>{}) {
        Mailbox* const box = exchange_->find(old.number);
        if (box == nullptr || box->to_rank != ranks_.rank()) continue;
        box->arrived.swap(old.arrived);
        box->taken = old.taken;
        box->all_taken = old.all_taken;
    }

    tasks_.reserve(share.processes.size());
    for (const Task& task : tasks_) {
        std::ranges::lower_bound(share.processes, task.number, {}, &Share::Process::number)
            ->planned.entities.clear();
    }
    const std::size_t kept = tasks_.size();
    std::vector<EntityId> entities;
    for (auto& [number, process] : share.processes) {
        if (process.entities.empty()) continue;
        entities.insert(entities.end(), process.entities.begin(), process.entities.end());
        tasks_.push_back({.planned = std::move(process), .number = number});
    }
    part_names_ = std::move(share.parts);
    share = {};  // It need not be in memory with the caches.
    if (model_.layout().entities.size() > many_entities) release_free_memory();
    std::sort(entities.begin(), entities.end());
    if (!before || !entities.empty()) model_.prepare(entities);
    if (!before) placing_seconds_ += building.seconds();

    while (workers_.size() < std::clamp<std::size_t>(tasks_.size(), 1, threads_))
        workers_.push_back({model_.tally()});
    for_each_in_parallel(tasks_.size() - kept, static_cast<int>(workers_.size()),
                         [&](std::size_t i, int /*worker*/) { build(tasks_[kept + i]); });
    connect_tasks();
    order_turns();
    effort_.compute_seconds += building.seconds();
}

void Engine::build(Task& task) const {
    task.process = model_.process(task.planned.entities);
    for (const EntityId entity : task.planned.entities) {
        if (auto source = model_.source(entity))
            task.sources.push_back({entity, std::move(source)});
    }
    refresh_sources(task);
}

void Engine::connect_tasks() {
    std::ranges::sort(tasks_, {}, &Task::number);
    const auto task_of = [&](std::uint32_t number) -> Task& {
        return *std::ranges::lower_bound(tasks_, number, {}, &Task::number);
    };
    double load = 0;
    for (Task& task : tasks_) {
        task.inputs.clear();
        task.sends_away = false;
        load += task.planned.load;
    }
    for (Mailbox& box : exchange_->mailboxes()) {
        box.to_rank == ranks_.rank() ? task_of(box.to).inputs.push_back(&box)
                                     : void(task_of(box.from).sends_away = true);
    }
    senders_ = std::ranges::count(tasks_, true, &Task::sends_away);
    // Those that send away go first, so that their messages travel while the others work; and the
    // heavy ones, so that threads finish together.
    const double heavy =
        workers_.size() == 1 ? load : load / 4 / static_cast<double>(workers_.size());
    std::ranges::sort(tasks_, {}, [=](const Task& task) {
        return std::tuple(!task.sends_away && task.planned.load <= heavy, -task.planned.load,
                          task.number);
    });
    for (Task& task : tasks_) {
        task.next_input = Time::min();
        for (Mailbox* input : task.inputs) input->receivers_next = &task.next_input;
    }
}

void Engine::order_turns() {
    turns_.resize(tasks_.size());
    std::iota(turns_.begin(), turns_.end(), 0);
    equal_turns_.clear();
    const auto kind_of = [&](std::size_t i) {
        return std::pair(tasks_[i].sends_away, tasks_[i].planned.load);
    };
    for (std::size_t first = 0, end = 0; first < turns_.size(); first = end) {
        while (end < turns_.size() && kind_of(end) == kind_of(first)) ++end;
        if (end > first + 1) equal_turns_.emplace_back(&turns_[first], end - first);
    }
}

void Engine::serialize(Task& task, Archive& archive) {
    const std::span<const EntityId> all = task.planned.entities;
    task.process->serializers({&all, 1}).front()(archive);
    for (OwnSource& own : task.sources) archive(*own.source);
    for (Mailbox* input : task.inputs) archive(*input, input->all_taken);
    archive(task.reached, task.seconds, task.seconds_at_look);
}

std::vector<std::uint32_t> Engine::movable() const {
    std::vector<std::uint32_t> numbers;
    for (const Task& task : tasks_) {
        if (!task.planned.stays) numbers.push_back(task.number);
    }
    return numbers;
}

void Engine::migrate(const std::vector<Move>& own) {
    const int here = ranks_.rank();
    Moves moves;
    for (const auto& [process, rank] : own) moves.all.push_back({process, here, rank});
    reduce(ranks_, moves);
    broadcast(ranks_, moves);
    if (moves.all.empty()) return;
    moves_ += moves.all.size();
    for (const Moves::One& move : moves.all) {
        if (here == 0) moved_[move.process] = move.to;
    }

    std::vector<ExchangeBuffer> outgoing = buffers_for(moves, [=](const Moves::One& move) {
        return move.from == here ? std::optional(move.to) : std::nullopt;
    });
    std::vector<ExchangeBuffer> incoming = buffers_for(moves, [=](const Moves::One& move) {
        return move.to == here ? std::optional(move.from) : std::nullopt;
    });
    // Calls `handle` for the tasks that go between two ranks, in the same order on both.
    const auto for_each_moved = [&](int from, int to, const auto& handle) {
        std::map<std::uint32_t, Task*> tasks;
        for (const Moves::One& move : moves.all) {
            if (move.from == from && move.to == to) tasks[move.process] = nullptr;
        }
        for (Task& task : tasks_) {
            if (const auto found = tasks.find(task.number); found != tasks.end())
                found->second = &task;
        }
        for (const auto& [number, task] : tasks) handle(*task);
    };
    together(ranks_, [&] {
        for (ExchangeBuffer& buffer : outgoing) {
            Packer packer(buffer.bytes);
            for_each_moved(here, buffer.rank, [&](Task& task) {
                serialize(task, packer);
                task.process.reset();
            });
        }
        std::erase_if(tasks_, [](const Task& task) { return !task.process; });
    });
    ranks_.exchange(outgoing, incoming);
    outgoing.clear();
    Share share = plan();
    together(ranks_, [&] {
        take_up(std::move(share));
        for (const ExchangeBuffer& buffer : incoming) {
            Unpacker unpacker(buffer.bytes.view());
            for_each_moved(buffer.rank, here, [&](Task& task) {
                serialize(task, unpacker);
                refresh_sources(task);
            });
        }
    });
}

void Engine::balance(double progress) {
    constexpr double first_look = 0.04;
    constexpr double last_look = 0.7;
    constexpr double shortest_measure = 0.05;  // In seconds. Less is mostly chance.
    constexpr double seconds_per_byte = 3e-9;
    constexpr double nanoseconds = 1e9;
    const auto begin_measuring = [&] {
        progress_at_look_ = progress;
        for (Task& task : tasks_) task.seconds_at_look = task.seconds;
    };
    if (!progress_at_look_) begin_measuring();
    const double measured = progress - *progress_at_look_;
    if (measured < std::clamp(*progress_at_look_, first_look, 0.2) || progress > last_look) return;

    // Each rank fills in its own two, negated, so that the least are everyone's.
    std::vector<std::int64_t> shared(2 * ranks_.size() + 1);
    for (const Task& task : tasks_) {
        shared[std::size_t{2} * ranks_.rank()] -=
            std::llround((task.seconds - task.seconds_at_look) * nanoseconds);
        shared[std::size_t{2} * ranks_.rank() + 1] -= std::llround(memory_of(task.planned));
    }
    shared.back() = -std::llround(placing_seconds_ * nanoseconds);
    ranks_.minimum(shared);
    std::vector<Burden> burdens;
    for (std::size_t i = 0; i + 1 < shared.size(); i += 2)
        burdens.push_back(
            {-static_cast<double>(shared[i]) / nanoseconds, -static_cast<double>(shared[i + 1])});

    const std::vector<LoadTransfer> transfers = plan_transfers(burdens);
    bool pays = !transfers.empty();
    if (pays) {
        const Burden& slowest = burdens[transfers.front().from];
        double excess = 0;
        for (const LoadTransfer& transfer : transfers)
            excess += transfer.from == transfers.front().from ? transfer.most.seconds : 0;
        const double cost = -static_cast<double>(shared.back()) / nanoseconds +
                            seconds_per_byte * slowest.memory * excess / slowest.seconds;
        // Rank 0 has to plan again, beside its caches.
        const double room = 0.1 * std::ranges::max(burdens, {}, &Burden::memory).memory + 20e6;
        pays = slowest.seconds > shortest_measure && Plan::memory_for(model_.layout()) < room &&
               excess / planned_threads_ * (1 - progress) / measured > 3 * cost;
    }
    std::vector<Move> moves;
    for (const LoadTransfer& transfer : transfers) {
        if (pays && transfer.from == ranks_.rank()) choose_moves(transfer, moves);
    }
    begin_measuring();
    if (pays) migrate(moves);
}

void Engine::choose_moves(const LoadTransfer& transfer, std::vector<Move>& moves) {
    // Those that talk to the other rank come first, and then those that talk to few here.
    std::map<std::uint32_t, int> ties;
    for (const Mailbox& box : exchange_->mailboxes()) {
        for (const auto& [process, other] :
             {std::pair(box.from, box.to_rank), std::pair(box.to, box.from_rank)})
            ties[process] += other == transfer.to ? -1 : other == transfer.from ? 1 : 0;
    }
    std::vector<Task*> tasks;
    for (Task& task : tasks_) {
        if (!task.planned.stays) tasks.push_back(&task);
    }
    std::ranges::stable_sort(tasks, {}, [&](const Task* task) { return ties[task->number]; });
    std::vector<Burden> burdens;
    burdens.reserve(tasks.size());
    for (const Task* task : tasks)
        burdens.push_back({task->seconds - task->seconds_at_look, memory_of(task->planned)});
    for (const std::size_t i : fill_transfer(transfer.most, burdens)) {
        moves.emplace_back(tasks[i]->number, transfer.to);
        tasks[i]->seconds_at_look = tasks[i]->seconds;  // So no other transfer takes it.
    }
}

}  // namespace cachenet
