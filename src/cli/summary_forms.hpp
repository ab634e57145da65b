#pragma once

#include "cachenet/results/summary.hpp"
#include "cli/rows.hpp"

/// A study with one row per run.
namespace cachenet::cli {

/// Formats a results file for people: the table of its runs or those of its curves, and then its
/// plans, its costliest URLs and its validations.
std::string results_as_text(const std::filesystem::path& results);
/// Formats the columns that tell the runs apart, and who served their requests.
std::string as_table(const std::vector<RunSummary>& runs);
/// Returns a line that names a run, or nothing if it is the only one.
std::string heading_of(const RunSummary& run, std::size_t runs);

/// Returns the cells that tell a run from the others.
Row labels_of(const RunSummary& run);
/// Returns a run's labels and all of its figures.
Row row_of(const RunSummary& run);

}  // namespace cachenet::cli
