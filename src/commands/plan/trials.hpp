#pragma once

#include "cachenet/scenario/run.hpp"
#include "commands/plan/outcome.hpp"
#include "core/stopwatch.hpp"
#include "study/method.hpp"

namespace cachenet::planning {

/// Values for some keys of the scenario, each as `key=value`.
using Design = std::vector<std::string>;

std::vector<Value> values_of(const Design& design);

/// Formats a capacity exactly, as a scenario takes it.
std::string text_of(Capacity capacity);
/// `cache.capacity` by level, or with `is_total` the one `cache.total`.
std::string assignment_of(std::span<const Capacity> capacities, bool is_total);
/// Returns the scenario's capacities by level, or its `cache.total`.
std::vector<Capacity> capacities_in(const Variant& variant);

/// A node, or one of its servers, is down from some time for as long as the targets say.
struct Failure {
    NodeId node;
    std::optional<std::uint32_t> shard;  ///< In a design with fewer shards, it counts on from 0.
    Time start;

    bool operator==(const Failure&) const = default;
};

/// Tries designs concurrently on the threads and ranks, and all on the same random numbers. All
/// ranks make the same calls, and get the same answers.
///
/// It remembers every outcome, and so does its checkpoint. A search resumes by starting again.
class Trials {
public:
    Trials(const Variant& variant, const Assignment& assignment, const RunOptions& options,
           const Targets& target);

    /// The first call must have one design, whose demand and warm-up all others then share.
    /// `guesses` may be needed later, and are simulated meanwhile if there are cores to spare.
    std::vector<Outcome> simulate(const std::vector<Design>& designs,
                                  const std::vector<Design>& guesses = {});
    /// An estimate, by Che's approximation if there is a model, and else from a sample of the
    /// objects.
    std::vector<Outcome> screen(const std::vector<Design>& designs);
    void set_sample(double share) { sample_ = share; }
    /// Returns a design's outcome under each failure. Its `strain` is that of all requirements.
    std::vector<Outcome> simulate_failures(const Design& design, std::span<const Failure> failures);
    /// From now on, the `strain` of every design is also that under this failure, and what was
    /// simulated is listed anew. Returns false if that is so already.
    bool always_try(const Failure& failure);

    /// Returns the designs that `simulate` was asked for, in that order.
    const std::vector<std::pair<Design, Outcome>>& simulated() const { return simulated_; }
    double simulated_requests() const { return simulated_requests_; }
    std::unique_ptr<Variant> variant_of(const Design& design,
                                        const std::optional<Failure>& failure = {}) const;
    const Network& network() const { return variant_.spec().network; }
    /// Runs a variant on this rank. Returns nothing if it swamps a link.
    std::optional<Datasets> run_alone(const Variant& variant) const;
    /// Runs a design again, on all cores. Only the first rank gets the datasets.
    Datasets datasets_of(const Design& design);
    int cores() const { return cores_; }

private:
    struct Job {
        Design design;
        bool is_screened;
        std::optional<Failure> failure{};

        std::string key() const;
    };

    struct Known {
        std::map<std::string, Outcome> outcomes;

        void merge(Known& other) { outcomes.merge(other.outcomes); }
        void serialize(Archive& archive) { archive(outcomes); }
    };

    std::vector<Outcome> try_all(const std::vector<Design>& designs, bool are_screened,
                                 const std::vector<Design>& guesses);
    /// Performs the jobs whose outcomes are not known, and of the others as many as cores are
    /// spare.
    void ensure_known(const std::vector<Job>& jobs, const std::vector<Job>& others);
    std::vector<Job> jobs_for(const std::vector<Design>& designs, bool are_screened) const;
    void perform(const std::vector<Job>& jobs);
    Outcome perform(const Job& job, int threads) const;
    void save_if_due();

    const Variant& variant_;
    const Assignment& assignment_;
    RunOptions options_;
    const Targets& target_;
    std::vector<Failure> failures_;  // Those that every design is tried with.
    std::optional<Outcome> first_;   // The outcome of the first design.
    int cores_;
    double sample_ = 1;
    Known known_;
    std::set<std::string> asked_;
    std::set<Design> listed_;
    std::vector<std::pair<Design, Outcome>> simulated_;
    double simulated_requests_ = 0;
    Stopwatch since_checkpoint_;
};

}  // namespace cachenet::planning
