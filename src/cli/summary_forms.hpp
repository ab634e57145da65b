#pragma once

#include "cachenet/results/summary.hpp"

/// A study with one row per run.
namespace cachenet::cli {

/// For people: the columns that tell the runs apart, and who served.
/// The table of its runs, or those of its curves.
std::string results_as_text(const std::filesystem::path& results);
std::string as_table(const std::vector<RunSummary>& runs);

/// For programs: every figure, in full.
std::string as_csv(const std::vector<RunSummary>& runs);
std::string as_json(const std::vector<RunSummary>& runs);

}  // namespace cachenet::cli
