#pragma once

#include "cachenet/scenario/run.hpp"
#include "engine/communicator.hpp"
#include "results/results_file.hpp"
#include "scenario/study.hpp"
#include "study/method.hpp"
#include "study/observer.hpp"

namespace cachenet {

/// The threads of each rank.
int threads_for(const RunOptions& options, const Communicator& ranks);

struct Output {
    std::filesystem::path path;
    bool is_new;  ///< False if the file had all the runs already.
};

/// Checks every variant, does every run and writes the results.
Output execute(const RunOptions& options, const Method& method, Communicator& ranks,
               Observer& observer);

}  // namespace cachenet
