#include "scenario/execution.hpp"

#include <set>

#include <fmt/core.h>
#include <sys/resource.h>

#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "scenario/findings.hpp"

namespace cachenet {
namespace {

namespace fs = std::filesystem;

std::uint64_t peak_resident_bytes() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

class Execution {
public:
    Execution(const RunOptions& options, Method& method, Communicator& ranks, Observer& observer)
        : options_(options),
          method_(method),
          ranks_(ranks),
          observer_(observer),
          output_(options.output.empty() ? fs::path(options.scenario.stem() += ".h5")
                                         : options.output) {}

    fs::path run() {
        together(ranks_, [&] { prepare(); });
        for (std::size_t number = 0; number < study_->size(); ++number) run_variant(number);

        Provenance provenance{method_.threads(), clock_.seconds(), {method_.effort()}};
        provenance.ranks.front().peak_bytes = peak_resident_bytes();
        reduce(ranks_, provenance);
        together(ranks_, [&] {
            if (results_) results_->finish(provenance);
        });
        return output_;
    }

private:
    bool leads() const { return ranks_.rank() == 0; }

    void prepare() {
        study_.emplace(options_.scenario, options_.overrides, method_.assumptions());
        if (leads()) {
            refuse_to_overwrite(options_.scenario, output_);
            results_.emplace(output_, options_.force);
            observer_.drafting(results_->draft());
        }
        for (std::size_t number = 0; number < study_->size(); ++number) {
            const auto made = study_->variant(number);
            const Variant& variant = *made;
            work_.push_back(method_.check(variant));
            all_work_ += work_.back() * variant.replications();
            if ((runs_ += variant.replications()) > Study::max_runs) {
                variant.settings()
                    .at("run.replications")
                    .fail(fmt::format("the study has more than {} runs", grouped(Study::max_runs)));
            }
            for (const fs::path& input : variant.inputs()) refuse_to_overwrite(input, output_);
            tell(variant.notes());
        }
    }

    void tell(const Notes& notes) {
        for (const std::string& note : notes) {
            if (leads() && told_.insert(note).second) observer_.note(note);
        }
    }

    void run_variant(std::size_t number) {
        std::unique_ptr<Variant> variant;
        together(ranks_, [&] { variant = study_->variant(number); });
        for (std::uint32_t replication = 0; replication < variant->replications(); ++replication) {
            variant->select(replication);
            const Datasets datasets = method_.run(*variant, [&](double share) {
                if (leads())
                    observer_.progress((work_done_ + share * work_[number]) / all_work_, runs_done_,
                                       runs_);
            });
            together(ranks_, [&] {
                if (!leads()) return;
                results_->add_run(runs_done_, variant->label(), datasets);
                const auto& trace = variant->setting().workload.trace;
                if (trace) tell(notes_on_trace(*trace, datasets));
                if (warned_of_load_ == number) return;
                const Notes load = notes_on_load(variant->setting().network, datasets,
                                                 fmt::format("run {}", runs_done_));
                if (!load.empty()) warned_of_load_ = number;
                tell(load);
            });
            work_done_ += work_[number];
            ++runs_done_;
        }
    }

    const RunOptions& options_;
    Method& method_;
    Communicator& ranks_;
    Observer& observer_;
    fs::path output_;
    Stopwatch clock_;
    std::optional<Study> study_;
    std::optional<ResultsFile> results_;
    std::set<std::string> told_;
    std::optional<std::size_t> warned_of_load_;  // Once for each variant is enough.
    std::vector<double> work_;                   // Of one run, by variant.
    double all_work_ = 0;
    double work_done_ = 0;
    std::size_t runs_ = 0;
    std::size_t runs_done_ = 0;
};

}  // namespace

fs::path execute(const RunOptions& options, Method& method, Communicator& ranks,
                 Observer& observer) {
    return Execution(options, method, ranks, observer).run();
}

}  // namespace cachenet
