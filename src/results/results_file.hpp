#pragma once

#include "io/atomic_file.hpp"
#include "results/group_templates.hpp"
#include "results/provenance.hpp"
#include "results/run_record.hpp"

namespace cachenet {

/// A results file being written. It appears under its name only when `finish` succeeds.
class ResultsFile {
public:
    /// Throws InputError if the file cannot be made, or exists and may not be replaced.
    ResultsFile(const std::filesystem::path& path, bool replace);

    const std::filesystem::path& draft() const { return output_.draft(); }

    void add_run(std::size_t number, const RunLabel& label, const Datasets& datasets);
    void copy_run(const hdf5::File& from, std::size_t number);
    void finish(const Provenance& provenance);

private:
    AtomicFile output_;
    hdf5::File file_;
    GroupTemplates groups_{file_, output_.draft()};
};

}  // namespace cachenet
