#pragma once

#include "cachenet/scenario/run.hpp"
#include "study/method.hpp"

namespace cachenet {

/// Where a study keeps its checkpoints. The parts of a study run at the same time, so each has its
/// own.
class CheckpointFolder {
public:
    CheckpointFolder(const RunOptions& options, std::uint64_t digest);

    /// Makes the folder, or throws InputError if it has a checkpoint that may not be resumed.
    Notes prepare() const;
    Checkpoint of_run(std::size_t number) const { return {path_, digest_, number}; }
    Datasets results_of(std::size_t number) const;
    void remove() const { Checkpoint::remove_all(path_); }

private:
    std::filesystem::path path_;
    std::uint64_t digest_;
    bool resumes_;
};

}  // namespace cachenet
