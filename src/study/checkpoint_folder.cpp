#include "study/checkpoint_folder.hpp"

#include <fmt/format.h>

#include "io/atomic_file.hpp"

namespace cachenet {

CheckpointFolder::CheckpointFolder(const RunOptions& options, std::uint64_t digest)
    : path_(options.parts == 1 ? options.checkpoint
                               : options.checkpoint / fmt::format("part-{}", options.part + 1)),
      digest_(digest),
      resumes_(options.resume) {}

Notes CheckpointFolder::prepare() const {
    const bool has_one = Checkpoint::is_in(path_, digest_);
    if (has_one && !resumes_)
        throw InputError(path_.string() +
                         ": has a checkpoint; pass --resume to go on from it, or remove it");
    std::error_code unknown;
    std::filesystem::create_directories(path_, unknown);
    const AtomicFile writable(path_ / "run-0.state", true);
    if (!resumes_) return {};
    return {path_.string() + (has_one ? ": resuming from its checkpoint"
                                      : ": has no checkpoint, so the study starts afresh")};
}

Datasets CheckpointFolder::results_of(std::size_t number) const {
    Datasets datasets;
    of_run(number).read_results([&](Archive& archive) { archive(datasets); });
    return datasets;
}

}  // namespace cachenet
