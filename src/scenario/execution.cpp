#include "scenario/execution.hpp"

#include <atomic>
#include <mutex>
#include <set>

#include <fmt/format.h>
#include <sys/resource.h>

#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "engine/threads.hpp"
#include "scenario/findings.hpp"
#include "scenario/footprint.hpp"
#include "scenario/schedule.hpp"

namespace cachenet {
namespace {

namespace fs = std::filesystem;

// A signal handler can be given nothing but a global.
std::atomic<bool> stop_is_requested;

std::uint64_t peak_resident_bytes() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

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

class Execution {
public:
    Execution(const RunOptions& options, const Method& method, Communicator& ranks,
              Observer& observer)
        : options_(options),
          method_(method),
          ranks_(ranks),
          observer_(observer),
          threads_(threads_for(options, ranks)),
          output_(options.output.empty() ? fs::path(options.scenario.stem() += ".h5")
                                         : options.output) {}

    fs::path run() {
        together(ranks_, [&] { prepare(); });
        // Every rank must make the same schedule.
        std::int64_t least[] = {
            threads_, static_cast<std::int64_t>(memory_available(ranks_.ranks_on_host()))};
        ranks_.minimum(least);
        for (const Round& round :
             schedule(unfinished_jobs(), ranks_.size(), static_cast<int>(least[0]),
                      static_cast<double>(least[1]))) {
            round.spread == Round::Spread::none ? run_together(round.jobs[0][0]) : run_apart(round);
        }
        effort_.peak_bytes = peak_resident_bytes();
        Provenance provenance{threads_,
                              clock_.seconds(),
                              {effort_},
                              fmt::format("{:016x}", digest_),
                              static_cast<std::int64_t>(runs_),
                              profile_};
        reduce(ranks_, provenance);
        together(ranks_, [&] {
            if (!leads()) return;
            results_->finish(provenance);
            if (keeps_checkpoints()) Checkpoint::remove_all(folder());
        });
        return output_;
    }

private:
    bool leads() const { return ranks_.rank() == 0; }
    bool keeps_checkpoints() const { return !options_.checkpoint.empty(); }

    /// The parts of a study run at the same time, so each has its own.
    fs::path folder() const {
        return options_.parts == 1
                   ? options_.checkpoint
                   : options_.checkpoint / fmt::format("part-{}", options_.part + 1);
    }

    void prepare() {
        study_.emplace(options_.scenario, options_.overrides, method_.assumptions());
        if (leads()) {
            refuse_to_overwrite(options_.scenario, output_);
            results_.emplace(output_, options_.force);
            observer_.drafting(results_->draft());
        }
        for (std::size_t number = 0; number < study_->size(); ++number) {
            const std::unique_ptr<Variant> variant = study_->variant(number);
            const Estimate estimate = method_.check(*variant, ranks_);
            if (runs_ + variant->replications() > Study::max_runs) {
                variant->settings()
                    .at("run.replications")
                    .fail(fmt::format("the study has more than {} runs", grouped(Study::max_runs)));
            }
            for (std::uint32_t replication = 0; replication < variant->replications();
                 ++replication, ++runs_) {
                if (runs_ % options_.parts != options_.part) continue;
                jobs_.push_back({runs_, number, replication, estimate});
                all_work_ += estimate.work;
            }
            for (const fs::path& input : variant->inputs()) refuse_to_overwrite(input, output_);
            digest_ = scramble(digest_) ^ variant->digest();
            tell(variant->notes());
        }
        if (leads() && keeps_checkpoints()) prepare_folder();
    }

    void prepare_folder() {
        const bool has_one = Checkpoint::is_in(folder(), digest_);
        if (has_one && !options_.resume)
            throw InputError(folder().string() +
                             ": has a checkpoint; pass --resume to go on from it, or remove it");
        if (options_.resume)
            tell({folder().string() + (has_one
                                           ? ": resuming from its checkpoint"
                                           : ": has no checkpoint, so the study starts afresh")});
        std::error_code unknown;
        fs::create_directories(folder(), unknown);
        const AtomicFile writable(folder() / "run-0.state", true);
    }

    /// Takes over the results of the runs that a checkpoint has.
    std::vector<Job> unfinished_jobs() {
        std::vector<std::int64_t> is_open(jobs_.size(), 1);
        together(ranks_, [&] {
            for (std::size_t i = 0; leads() && keeps_checkpoints() && i < jobs_.size(); ++i) {
                const Checkpoint checkpoint(folder(), digest_, jobs_[i].number);
                if (!checkpoint.has_results()) continue;
                Datasets datasets;
                checkpoint.read_results([&](Archive& archive) { archive(datasets); });
                record(jobs_[i], datasets);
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

    void tell(const Notes& notes) {
        for (const std::string& note : notes) {
            if (leads() && told_.insert(note).second) observer_.note(note);
        }
    }

    /// The last one is kept, as replications follow each other.
    const Variant& variant_of(const Job& job) {
        if (!variant_ || variant_number_ != job.variant) variant_ = study_->variant(job.variant);
        variant_number_ = job.variant;
        variant_->select(job.replication);
        return *variant_;
    }

    /// `weight` scales the progress of this rank's runs to that of all ranks.
    Datasets perform(const Job& job, const Variant& variant, Assignment assignment, double weight) {
        Checkpoint checkpoint(folder(), digest_, job.number);
        if (keeps_checkpoints()) assignment.checkpoint = &checkpoint;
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
            if (keeps_checkpoints() && assignment.ranks.rank() == 0)
                checkpoint.write_results([&](Archive& archive) { archive(datasets); });
        });
        progress(1);
        const std::lock_guard lock(mutex_);
        effort.compute_seconds *= static_cast<double>(assignment.threads) / threads_;
        effort_.add(effort);
        ++runs_done_;
        return datasets;
    }

    void run_together(const Job& job) {
        stop_if(keeps_checkpoints() && is_stop_requested());
        together(ranks_, [&] { variant_of(job); });
        Profile profile;
        const Datasets datasets = perform(
            job, *variant_,
            {.ranks = ranks_, .threads = threads_, .profile = runs_ == 1 ? &profile : nullptr}, 1);
        if (!profile.names.empty()) profile_ = std::move(profile);
        together(ranks_, [&] {
            if (leads()) record(job, datasets);
        });
    }

    void run_apart(const Round& round) {
        const std::vector<Job>& own = round.jobs[ranks_.rank()];
        const bool by_thread = round.spread == Round::Spread::over_threads;
        Harvest harvest;
        std::atomic<bool> has_failed = false;
        together(ranks_, [&] {
            for_each_in_parallel(
                own.size(), by_thread ? threads_ : 1, [&](std::size_t i, int /*worker*/) {
                    std::optional<Datasets> datasets;
                    try {
                        if (has_failed || (keeps_checkpoints() && is_stop_requested()))
                            throw Stopped("");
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
            for (const auto& [number, datasets] : harvest.runs)
                record(jobs_[number / options_.parts], datasets);
            runs_done_ += harvest.runs.size() - own.size();
        });
    }

    /// All ranks stop if any says so.
    void stop_if(bool wanted) {
        std::int64_t goes_on = wanted ? 0 : 1;
        ranks_.minimum({&goes_on, 1});
        if (goes_on == 0) throw Stopped("stopped at a checkpoint");
    }

    void record(const Job& job, const Datasets& datasets) {
        const Variant& variant = variant_of(job);
        results_->add_run(job.number, variant.label(), datasets);
        if (const auto& trace = variant.spec().workload.trace)
            tell(notes_on_trace(*trace, datasets));
        tell(notes_on_length(variant.spec().workload, datasets));
        const Notes load =
            notes_on_load(variant.spec().network, datasets, fmt::format("run {}", job.number));
        if (!load.empty() && overloaded_.insert(job.variant).second) tell(load);
    }

    const RunOptions& options_;
    const Method& method_;
    Communicator& ranks_;
    Observer& observer_;
    int threads_;
    fs::path output_;
    Stopwatch clock_;

    std::optional<Study> study_;
    std::uint64_t digest_ = 0;
    std::size_t runs_ = 0;
    std::vector<Job> jobs_;  // Of this part.
    std::unique_ptr<Variant> variant_;
    std::size_t variant_number_ = 0;

    std::optional<ResultsFile> results_;
    std::optional<Profile> profile_;
    std::set<std::string> told_;
    std::set<std::size_t> overloaded_;  // The variants that have had their warning.

    std::mutex mutex_;  // For the rest.
    Effort effort_;
    double all_work_ = 0;
    double work_done_ = 0;
    std::size_t runs_done_ = 0;
};

}  // namespace

void request_stop() {
    stop_is_requested = true;
}

bool is_stop_requested() {
    return stop_is_requested;
}

int threads_for(const RunOptions& options, const Communicator& ranks) {
    return options.threads > 0 ? options.threads : default_threads(ranks);
}

fs::path execute(const RunOptions& options, const Method& method, Communicator& ranks,
                 Observer& observer) {
    if (options.resume && options.checkpoint.empty())
        throw InputError("--resume needs --checkpoint DIR");
    if (options.part >= options.parts) throw InputError("--part: expected I/N, with I from 1 to N");
    return Execution(options, method, ranks, observer).run();
}

}  // namespace cachenet
