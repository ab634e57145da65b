#pragma once

#include <boost/range/iterator_range_core.hpp>

#include "results/run_record.hpp"

namespace cachenet {

/// The datasets of one group of a run, such as `summary`.
using DatasetGroup = boost::iterator_range<Datasets::const_iterator>;

/// Writes the groups of many runs. HDF5 copies a group in less than half the time that it takes to
/// make one. So a small group that recurs, with the same names, types and shapes, is kept in memory
/// as a template, which is filled with each run's values and copied.
class GroupTemplates {
public:
    /// `file` is where `draft` is open.
    GroupTemplates(hdf5::File& file, const std::filesystem::path& draft)
        : file_(file), name_(draft / "templates") {}

    /// `run` ends with a slash.
    void write(const std::string& run, const Datasets& datasets);

private:
    struct Template {
        std::string run;                      // The group above it in `memory_`.
        std::vector<hdf5::Dataset> datasets;  // None until its layout comes a second time.
    };

    void write_group(const std::string& run, const std::string& name, DatasetGroup group);
    const Template* filled_with(DatasetGroup group);

    hdf5::File& file_;
    std::string name_;  // Under a plain file, so that nothing on disk can have it.
    std::optional<hdf5::File> memory_;
    std::map<std::string, Template> templates_;  // By layout.
    std::size_t datasets_ = 0;                   // In those layouts.
};

}  // namespace cachenet
