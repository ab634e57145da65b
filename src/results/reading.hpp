#pragma once

#include "results/run_record.hpp"

namespace cachenet {

/// Throws InputError for a file that is not a results file, or is of a later format version.
hdf5::File open_results(const std::filesystem::path& path);

/// In order. A part of a study has only some.
std::vector<std::size_t> run_numbers(const hdf5::File& results);

/// Reads a group of a run. The datasets go by their names within it, and are none if it is absent.
Datasets read_group(const hdf5::File& results, std::size_t run, const std::string& group);

/// Whether the file has results, and of just these runs of this study.
bool has_runs(const std::filesystem::path& path, const std::string& study,
              const std::vector<std::size_t>& numbers);

/// Joins the parts of one study into one file. Throws InputError if a run is missing, unless that
/// is allowed, or is there twice.
void merge_results(const std::vector<std::filesystem::path>& parts,
                   const std::filesystem::path& output, bool replace, bool allow_missing);

}  // namespace cachenet
