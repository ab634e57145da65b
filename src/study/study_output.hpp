#pragma once

#include <future>
#include <set>

#include "results/results_file.hpp"
#include "study/observer.hpp"
#include "study/schedule.hpp"

namespace cachenet {

/// What rank 0 writes and says of a study: the results file, and each note once.
class StudyOutput {
public:
    StudyOutput(const std::filesystem::path& path, bool replaces, Observer& observer)
        : file_(path, replaces), observer_(observer) {
        observer.drafting(file_.draft());
    }

    void tell(const Notes& notes);
    void add_run(const Job& job, const Variant& variant, Datasets datasets);
    /// Has the runs that were added written on another thread, so that the next need not wait.
    /// While that is busy, small runs are left to a later call. Throws if writing those before has
    /// failed.
    void start_writing();
    void finish(const Provenance& provenance);

private:
    /// A topic is one kind of note. Only the first `most` variants get a note of that kind.
    struct Topic {
        std::size_t most = 1'000'000;
        std::set<std::size_t> variants{};
    };

    struct Run {
        std::size_t number;
        RunLabel label;
        Datasets datasets;
    };

    void tell_of(Topic& topic, const Job& job, const Notes& notes);

    ResultsFile file_;
    Observer& observer_;
    std::set<std::string> told_;
    Topic overloaded_;
    Topic oversized_{3};
    Topic warmed_up_;
    Topic filling_{2};
    std::vector<Run> unwritten_;
    std::size_t unwritten_values_ = 0;
    std::future<void> writing_;  // Last, since its end waits for the thread that uses the file.
};

}  // namespace cachenet
