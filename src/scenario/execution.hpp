#pragma once

#include "cachenet/scenario/run.hpp"
#include "engine/communicator.hpp"
#include "results/results_file.hpp"
#include "scenario/study.hpp"

namespace cachenet {

/// Hears how an execution goes, on rank 0. This base class ignores it.
class Observer {
public:
    virtual ~Observer() = default;

    virtual void note(const std::string& /*line*/) {}

    /// The share of the whole study that is done.
    virtual void progress(double /*share*/, std::size_t /*run*/, std::size_t /*runs*/) {}

    /// The output is being written under this name, and is worth nothing if the program is killed.
    virtual void drafting(const std::filesystem::path& /*draft*/) {}
};

/// Gives the datasets of each run of a study.
class Method {
public:
    virtual ~Method() = default;

    /// Values, each `key=value`, for keys that the scenario may leave out.
    virtual std::vector<std::string> assumptions() const { return {}; }
    /// Throws InputError for a variant that it cannot do. Returns the work in one of its runs.
    virtual double check(const Variant& variant) const = 0;

    /// Called on all ranks, which must fail together. Only rank 0 needs to return the datasets.
    virtual Datasets run(const Variant& variant, const std::function<void(double)>& progress) = 0;

    virtual int threads() const { return 1; }
    virtual Effort effort() const { return {}; }
};

/// Checks every variant, does every run and writes the results, whose path it returns.
std::filesystem::path execute(const RunOptions& options, Method& method, Communicator& ranks,
                              Observer& observer);

}  // namespace cachenet
