#pragma once

#include <deque>
#include <functional>

#include "engine/balancing.hpp"
#include "engine/checkpoint.hpp"
#include "engine/exchange.hpp"
#include "engine/merge.hpp"
#include "engine/thread_trial.hpp"
#include "results/provenance.hpp"

namespace cachenet {

/// Runs a model in steps. In each, every process of a rank handles one window on some thread, the
/// ranks exchange what was sent, and they agree on where the next window ends.
///
/// All ranks must make the same calls. A failure on one is thrown on all.
class Engine {
public:
    /// Told the share of the requests that has been issued, once per step.
    using Progress = std::function<void(double)>;

    /// What the ranks want, asked once per step. The most urgent wish of any counts for all.
    enum class Wish : std::uint8_t { go_on, pause, stop };

    /// A process, by its number in the plan, and the rank that is to run it.
    using Move = std::pair<std::uint32_t, int>;

    /// Sees the plan on rank 0 before anything is built, and may throw.
    using PlanCheck = std::function<void(const Plan&)>;

    Engine(Model& model, Communicator& ranks, int threads, const PlanCheck& check = {});

    /// Handles everything before `pause`. Afterwards every process stands at that time, whatever
    /// the partition, and a later call goes on from there. Returns whether the run is over.
    bool run(Time pause = never, const Progress& progress = {},
             const std::function<Wish()>& wish = {});
    /// Why the last `run` paused before the time that it was given.
    Wish wish() const { return wish_; }

    /// Between two runs; and before the first, on any number of ranks.
    void save(Checkpoint& checkpoint);
    void restore(Checkpoint& checkpoint, const Checkpoint::Upgrade& upgrade = {});

    /// This rank's processes that another could take over.
    std::vector<std::uint32_t> movable() const;
    /// Hands some of them over, between two runs or from `progress`. `run` itself does so where the
    /// measured work is uneven.
    void migrate(const std::vector<Move>& own);

    /// The tally of all ranks on rank 0, and there too the profile. Call it once, at the end.
    Tally finish(Profile* profile = nullptr);

    /// What the run has cost this rank so far.
    const Effort& effort() const { return effort_; }

private:
    struct OwnSource {
        EntityId entity;
        std::unique_ptr<Source> source;
        Pending pending{};
    };

    struct alignas(64) Task {
        PlannedProcess planned{};
        std::unique_ptr<LogicalProcess> process{};
        std::vector<OwnSource> sources{};
        std::vector<Mailbox*> inputs{};
        Time reached{0};
        Pending pending{};
        Time next_input{};  // No message waits for it from before then.
        double seconds = 0;
        double seconds_at_look = 0;
        std::uint32_t number = 0;
        bool sends_away = false;  // To another rank.
    };

    /// What one thread needs to run any task.
    struct alignas(64) Worker {
        Tally tally;
        Merger merger{};
        Scratch scratch{};
        std::vector<MessageBuffer> emitted{};
        std::vector<Messages> runs{};
        ThreadTrial::Work work{};  // In this step.
    };

    static void refresh_pending(Task& task);
    static void refresh_sources(Task& task);
    void advance(Task& task, Worker& worker);
    ThreadTrial::Work work_on_windows();
    Pending synchronise(const std::exception_ptr& failure, Wish wish);
    Profile own_profile();

    // These are in engine_placement.cpp.
    /// Rank 0 plans, and sends each rank its share.
    Share plan(const PlanCheck& check = {});
    /// Makes tasks of the share's processes that are not here yet. Their mailboxes are empty, and
    /// those of the others are kept.
    void take_up(Share share);
    void build(Task& task) const;
    void connect_tasks();
    void order_turns();
    static void serialize(Task& task, Archive& archive);
    /// Looks at the measured work a few times in a run, and evens it out if that pays. The
    /// first call starts the measure, so it must wait until the last stage has had work too.
    void balance(double progress);
    void choose_moves(const LoadTransfer& transfer, std::vector<Move>& moves);

    // These are in engine_state.cpp.
    std::vector<Checkpoint::Part> parts();
    void add_process_parts(Task& task, std::vector<Checkpoint::Part>& parts);
    /// Moves all that the threads and ranks have counted to the first tally of rank 0.
    void gather_tallies();

    Model& model_;
    Communicator& ranks_;
    int threads_;
    int planned_threads_;
    std::map<std::uint32_t, int> moved_;  // On rank 0: the ranks that are no longer the plan's.
    Share::Parts part_names_;
    Time window_{};
    std::unique_ptr<Exchange> exchange_;
    std::vector<Task> tasks_;
    std::vector<std::uint32_t> turns_;                   // The tasks' order in the next step.
    std::vector<std::span<std::uint32_t>> equal_turns_;  // Its stretches of tasks that are alike.
    std::size_t senders_ = 0;                            // The tasks that send away.
    ThreadTrial thread_trial_;
    std::vector<Worker> workers_;
    std::deque<Time> window_ends_;  // By stage, so the newest first.
    Effort effort_;
    Wish wish_ = Wish::go_on;
    std::uint64_t steps_ = 0;
    std::uint64_t moves_ = 0;
    double placing_seconds_ = 0;  // What it takes to plan, and to prepare the model.
    std::optional<double> progress_at_look_;
};

}  // namespace cachenet
