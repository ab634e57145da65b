#pragma once

#include "cachenet/scenario/run.hpp"
#include "engine/communicator.hpp"
#include "results/results_file.hpp"
#include "scenario/method.hpp"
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

/// Asks the execution to stop at a checkpoint, if it writes any. A signal handler may call it.
void request_stop();
bool is_stop_requested();

/// The threads of each rank.
int threads_for(const RunOptions& options, const Communicator& ranks);

/// Checks every variant, does every run and writes the results, whose path it returns.
std::filesystem::path execute(const RunOptions& options, const Method& method, Communicator& ranks,
                              Observer& observer);

}  // namespace cachenet
