#include "study/execution.hpp"

#include <atomic>
#include <mutex>
#include <set>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "plugin/loading.hpp"
#include "results/reading.hpp"
#include "study/agenda.hpp"
#include "study/checkpoint_folder.hpp"
#include "study/parallel_decoding.hpp"
#include "study/request_log_file.hpp"
#include "study/stop.hpp"
#include "study/study_output.hpp"

namespace cachenet {
namespace {

namespace fs = std::filesystem;

/// What came of a round.
struct Harvest {
    std::map<std::size_t, Datasets> runs;
    bool was_stopped = false;

    void merge(Harvest& other) {
        runs.merge(other.runs);
        was_stopped |= other.was_stopped;
    }
    void serialize(Archive& archive) { archive(runs, was_stopped); }
};

RunOptions with_output(RunOptions options) {
    if (options.output.empty()) options.output = options.scenario.stem() += ".h5";
    return options;
}

/// Names the first of a trace's files that has grown since the study first saw it.
Notes notes_on_growth(const TraceOptions& trace) {
    for (const TraceFile& file : trace.files) {
        std::error_code unknown;
        if (!file.extent || file_size(file.path, unknown) <= file.extent->size || unknown) continue;
        return {
            fmt::format("warning: {}: has grown since the study began; all runs read only its "
                        "first {}; run the study again to take in the rest",
                        file.path.string(), counted(file.extent->size, "byte"))};
    }
    return {};
}

class Execution {
public:
    Execution(const RunOptions& options, const Method& method, Communicator& ranks,
              Observer& observer)
        : options_(with_output(options)),
          method_(method),
          ranks_(ranks),
          observer_(observer),
          output_(options_.output) {}

    Output run() {
        const int wanted_threads = threads_for(options_, ranks_);
        together(ranks_, [&] { study_.emplace(options_, method_.assumptions()); });
        threads_ = threads_for(options_, ranks_);
        if (leads() && threads_ < wanted_threads)
            observer_.note("Python plugins run on one thread; use ranks for more cores.");
        const ThreadLimit limit(threads_);
        together(ranks_, [&] { prepare(); });
        share_agenda();
        // Every rank must make the same schedule.
        std::int64_t least[] = {threads_,
                                static_cast<std::int64_t>(ranks_.memory_of(ranks_.rank())),
                                leads() && !results_ ? 0 : 1};
        ranks_.minimum(least);
        if (least[2] == 0) return {output_, false};
        for (const Round& round :
             schedule(unfinished_jobs(), ranks_.size(), static_cast<int>(least[0]),
                      static_cast<double>(least[1]))) {
            round.spread == Round::Spread::none ? run_together(round.jobs[0][0]) : run_apart(round);
        }
        together(ranks_, [&] { record_earlier_runs(); });
        effort_.peak_bytes = peak_resident_bytes();
        Provenance provenance{threads_,
                              clock_.seconds(),
                              {effort_},
                              study_name(),
                              static_cast<std::int64_t>(runs_),
                              std::move(profile_)};
        reduce(ranks_, provenance);
        together(ranks_, [&] {
            if (!leads()) return;
            results_->finish(provenance);
            if (checkpoints_) checkpoints_->remove();
        });
        return {output_, true};
    }

private:
    bool leads() const { return ranks_.rank() == 0; }

    void prepare() {
        if (method_.replays_often()) study_->share_decoding();
        if (!options_.checkpoint.empty()) checkpoints_.emplace(options_);
        if (leads()) return check_study();
        // The other ranks would only wait. They may find a log in another state than rank 0 does,
        // so a fault counts only if it comes again once they see the files as rank 0 saw them.
        try {
            if (study_->size() == 1) variant_ = study_->variant(0);
        } catch (const InputError&) {
            variant_.reset();
        }
    }

    void check_study() {
        const bool may_be_done = options_.if_missing && exists(output_);
        refuse_to_overwrite(options_.scenario, output_);
        if (!may_be_done) begin_output();
        if (checkpoints_) checkpoints_->recall_inputs(study_->seen_files());
        Notes untold;
        Agenda agenda(*study_, method_, options_, output_, ranks_, [&](const Notes& notes) {
            if (results_) return results_->tell(notes);
            untold.insert(untold.end(), notes.begin(), notes.end());
        });
        jobs_ = std::move(agenda.jobs);
        runs_ = agenda.runs;
        digest_ = checkpoints_ ? checkpoints_->first_digest(agenda) : agenda.digest;
        variant_ = std::move(agenda.only_variant);
        if (may_be_done) {
            if (is_done()) return;
            begin_output();
            results_->tell(untold);
        }
        if (checkpoints_) results_->tell(checkpoints_->prepare(agenda, study_->seen_files()));
    }

    /// Broadcasts the agenda, so that no other rank reads the files of runs that it will not do.
    void share_agenda() {
        broadcast(ranks_, jobs_);
        broadcast(ranks_, runs_);
        broadcast(ranks_, digest_);
        for (const Job& job : jobs_) all_work_ += job.estimate.work;
        SeenFiles::Snapshot files = study_->seen_files().snapshot();
        broadcast(ranks_, files);
        if (files == study_->seen_files().snapshot()) return;
        study_->seen_files().restore(std::move(files));
        variant_.reset();
    }

    std::string study_name() const { return fmt::format("{:016x}", digest_); }

    void begin_output() {
        results_ = std::make_unique<StudyOutput>(output_, options_.force, observer_);
    }

    /// Whether the output that exists has the runs of this part.
    bool is_done() const {
        std::vector<std::size_t> numbers;
        numbers.reserve(jobs_.size());
        for (const Job& job : jobs_) numbers.push_back(job.number);
        if (has_runs(output_, study_name(), numbers)) return true;
        if (options_.force) return false;
        throw InputError(output_.string() +
                         ": has other runs than these; pass --force to replace it, or -o for "
                         "another name");
    }

    std::vector<Job> unfinished_jobs() {
        std::vector<std::int64_t> is_open(jobs_.size(), 1);
        together(ranks_, [&] {
            for (std::size_t i = 0; leads() && checkpoints_ && i < jobs_.size(); ++i) {
                if (!checkpoints_->of_run(digest_, jobs_[i].number).has_results()) continue;
                done_earlier_.push_back(jobs_[i]);
                all_work_ -= jobs_[i].estimate.work;
                ++runs_done_;
                is_open[i] = 0;
            }
        });
        ranks_.minimum(is_open);
        std::vector<Job> open;
        for (std::size_t i = 0; i < jobs_.size(); ++i) {
            if (is_open[i] != 0) open.push_back(jobs_[i]);
        }
        return open;
    }

    /// The runs of a checkpoint come last, so that a study that is stopped many times writes them
    /// only once.
    void record_earlier_runs() {
        for (const Job& job : done_earlier_) {
            const Checkpoint checkpoint = checkpoints_->of_run(digest_, job.number);
            // The run may have been interrupted between saving its results and naming its log.
            if (checkpoint.read_draft_suffix()) {
                if (const auto log = open_request_log(job, variant_of(job), &checkpoint))
                    log->publish();
            }
            Datasets datasets;
            checkpoint.read_results([&](Archive& archive) { archive(datasets); });
            record(job, std::move(datasets));
            results_->start_writing();
        }
    }

    /// The last variant is kept, as its replications follow each other.
    const Variant& variant_of(const Job& job) {
        if (variant_number_ != job.variant) variant_.reset();
        if (!variant_) variant_ = study_->variant(job.variant);
        variant_number_ = job.variant;
        variant_->select(job.replication);
        return *variant_;
    }

    /// Returns null if the run writes no request log.
    std::unique_ptr<RequestLogFile> open_request_log(const Job& job, const Variant& variant,
                                                     const Checkpoint* checkpoint) const {
        if (!method_.writes_request_log() || !variant.spec().logs_requests()) return nullptr;
        return std::make_unique<RequestLogFile>(
            variant, runs_ > 1 ? std::optional(job.number) : std::nullopt, options_, checkpoint);
    }

    /// `weight` scales the progress of this rank's runs to that of all ranks.
    Datasets perform(const Job& job, const Variant& variant, Assignment assignment, double weight) {
        std::optional<Checkpoint> checkpoint;
        if (checkpoints_)
            assignment.checkpoint = &checkpoint.emplace(checkpoints_->of_run(digest_, job.number));
        std::unique_ptr<RequestLogFile> log;
        if (variant.spec().logs_requests()) {
            together(assignment.ranks, [&] {
                if (assignment.ranks.rank() == 0)
                    log = open_request_log(job, variant, assignment.checkpoint);
            });
            std::string draft = log ? log->draft().string() : "";
            broadcast(assignment.ranks, draft);
            assignment.request_log = draft;
        }
        double share_done = 0;
        const auto progress = [&](double share) {
            if (!leads() || (share < share_done + 1e-6 && share < 1)) return;
            const std::lock_guard lock(mutex_);
            work_done_ += (share - std::exchange(share_done, share)) * job.estimate.work * weight;
            observer_.progress(std::min(work_done_ / all_work_, 1.0), runs_done_, jobs_.size());
        };
        Effort effort;
        assignment.progress = progress;
        assignment.effort = &effort;
        Datasets datasets = method_.run(variant, assignment);
        together(assignment.ranks, [&] {
            if (checkpoint && assignment.ranks.rank() == 0)
                checkpoint->write_results([&](Archive& archive) { archive(datasets); });
            if (log) log->publish();
        });
        progress(1);
        const std::lock_guard lock(mutex_);
        effort.compute_seconds *= static_cast<double>(assignment.threads) / threads_;
        effort_.add(effort);
        ++runs_done_;
        return datasets;
    }

    /// Has all ranks decode a job's trace before it runs, where that pays. Each trace is tried
    /// once.
    void decode_trace_of(const Job& job, ReplayingRanks replaying) {
        if (ranks_.size() == 1) return;
        bool is_due = false;
        together(ranks_, [&] {
            if (!leads()) return;
            const Workload& workload = variant_of(job).spec().workload;
            is_due = workload.trace && is_worth_decoding_on_all_ranks(workload, replaying) &&
                     traces_tried_.emplace(workload.trace->identity, replaying).second;
        });
        broadcast(ranks_, is_due);
        if (!is_due) return;
        together(ranks_, [&] { variant_of(job); });
        // For the progress bar, decoding a trace counts as much as three replays.
        const double work = 3 * job.estimate.work;
        all_work_ += work;
        decode_on_all_ranks(*variant_, ranks_, replaying, [&](double share) {
            if (checkpoints_ && is_stop_requested()) throw Stopped("");
            observer_.progress((work_done_ + share * work) / all_work_, runs_done_, jobs_.size());
        });
        work_done_ += work;
        stop_if(checkpoints_ && is_stop_requested());
    }

    void run_together(const Job& job) {
        stop_if(checkpoints_ && is_stop_requested());
        together(ranks_, [&] { variant_of(job); });
        decode_trace_of(job, method_.replays_often() ? ReplayingRanks::all : ReplayingRanks::first);
        Profile profile;
        Datasets datasets = perform(
            job, *variant_,
            {.ranks = ranks_, .threads = threads_, .profile = runs_ == 1 ? &profile : nullptr}, 1);
        if (!profile.names.empty()) profile_ = std::move(profile);
        together(ranks_, [&] {
            if (!leads()) return;
            record(job, std::move(datasets));
            results_->start_writing();
        });
    }

    void run_apart(const Round& round) {
        const std::vector<Job>& own = round.jobs[ranks_.rank()];
        const bool by_thread = round.spread == Round::Spread::over_threads;
        if (!round.jobs[0].empty()) decode_trace_of(round.jobs[0][0], ReplayingRanks::all);
        variant_.reset();  // Each run has its own.
        Harvest harvest;
        std::atomic<bool> has_failed = false;
        together(ranks_, [&] {
            for_each_in_parallel(
                own.size(), by_thread ? threads_ : 1, [&](std::size_t i, int /*worker*/) {
                    std::optional<Datasets> datasets;
                    try {
                        if (has_failed || (checkpoints_ && is_stop_requested())) throw Stopped("");
                        const std::unique_ptr<Variant> variant = study_->variant(own[i].variant);
                        variant->select(own[i].replication);
                        Communicator alone;
                        datasets = perform(own[i], *variant, {alone, by_thread ? 1 : threads_},
                                           ranks_.size());
                    } catch (const Stopped&) {
                        datasets.reset();
                    } catch (const std::exception&) {
                        has_failed = true;
                        throw;
                    }
                    const std::lock_guard lock(mutex_);
                    if (datasets) harvest.runs[own[i].number] = std::move(*datasets);
                    harvest.was_stopped |= !datasets;
                });
        });
        stop_if(harvest.was_stopped);
        reduce(ranks_, harvest);
        together(ranks_, [&] {
            if (!leads()) return;
            for (auto& [number, datasets] : harvest.runs)
                record(jobs_[number / options_.parts], std::move(datasets));
            results_->start_writing();
            runs_done_ += harvest.runs.size() - own.size();
        });
    }

    /// All ranks stop if any says so.
    void stop_if(bool wanted) {
        std::int64_t goes_on = wanted ? 0 : 1;
        ranks_.minimum({&goes_on, 1});
        if (goes_on == 0) throw Stopped("stopped at a checkpoint");
    }

    void record(const Job& job, Datasets datasets) {
        const Workload& workload = variant_of(job).spec().workload;
        if (workload.trace) results_->tell(notes_on_growth(*workload.trace));
        if (workload.updates && workload.updates->trace)
            results_->tell(notes_on_growth(*workload.updates->trace));
        results_->tell(method_.notes_on(variant_of(job), datasets));
        results_->add_run(job, variant_of(job), std::move(datasets));
    }

    const RunOptions options_;
    const Method& method_;
    Communicator& ranks_;
    Observer& observer_;
    int threads_ = 1;
    fs::path output_;
    Stopwatch clock_;

    std::optional<Study> study_;
    std::uint64_t digest_ = 0;
    std::size_t runs_ = 0;
    std::vector<Job> jobs_;          // The runs of this part of the study.
    std::vector<Job> done_earlier_;  // On rank 0: the runs whose results a checkpoint has.
    std::unique_ptr<Variant> variant_;
    std::size_t variant_number_ = 0;

    std::unique_ptr<StudyOutput> results_;  // On rank 0.
    std::optional<CheckpointFolder> checkpoints_;
    std::optional<Profile> profile_;
    std::set<std::pair<std::string, ReplayingRanks>> traces_tried_;  // On rank 0.

    std::mutex mutex_;  // Guards the members below.
    Effort effort_;
    double all_work_ = 0;
    double work_done_ = 0;
    std::size_t runs_done_ = 0;
};

}  // namespace

int threads_for(const RunOptions& options, const Communicator& ranks) {
    if (has_python_plugins()) return 1;
    if (options.threads > 0) return options.threads;
    return std::getenv("OMP_NUM_THREADS") != nullptr ? free_threads() : ranks.own_cores();
}

Output execute(const RunOptions& options, const Method& method, Communicator& ranks,
               Observer& observer) {
    if (options.resume && options.checkpoint.empty())
        throw InputError("--resume needs --checkpoint DIR");
    if (options.part >= options.parts) throw InputError("--part: expected I/N, with I from 1 to N");
    if (options.parts == 1) refuse_unconnected_tasks(ranks);
    return Execution(options, method, ranks, observer).run();
}

}  // namespace cachenet
