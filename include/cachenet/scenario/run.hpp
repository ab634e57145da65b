#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace cachenet {

/// The options of `cachenet run`.
struct RunOptions {
    std::filesystem::path scenario{};
    std::filesystem::path output{};        ///< By default the scenario's name with `.h5`.
    bool force = false;                    ///< Whether an existing output is replaced.
    std::vector<std::string> overrides{};  ///< Each `key=value`.
    int threads = 0;                       ///< Per rank; 0 for the default.
    std::uint64_t window = 0;              ///< Requests per window; 0 for the default.
    bool overcommit = false;             ///< Whether to try a run that seems not to fit in memory.
    std::filesystem::path checkpoint{};  ///< A folder; by default there are no checkpoints.
    double checkpoint_seconds = 1800;    ///< Of wall time between two.
    bool resume = false;                 ///< Whether to go on from what that folder has.
    /// Only every so many of the runs are done, from the one numbered `part` on.
    std::size_t parts = 1;
    std::size_t part = 0;
    bool if_missing = false;  ///< Whether to do nothing if the output has these very runs.
    std::vector<std::filesystem::path> plugins{};  ///< They are added to `run.plugins`.
};

/// Simulates every run of a scenario and returns the path of the results. In a program that has
/// started MPI, all ranks must call it. Throws InputError or Error, on every rank. Warnings go to
/// the standard error.
std::filesystem::path run_scenario(const RunOptions& options);

/// Computes the same results analytically, in this process alone.
std::filesystem::path predict_scenario(const RunOptions& options);

}  // namespace cachenet
