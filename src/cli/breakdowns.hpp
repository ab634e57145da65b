#pragma once

#include "cli/figure_table.hpp"

namespace cachenet::cli {

/// Returns a run's figures by "class", "requester", "node", "shard" or "url". The table is empty if
/// the run has none. Throws InputError for any other word.
FigureTable breakdown_of(const hdf5::File& results, std::size_t run, const std::string& by);

/// Returns what a results file must have for a breakdown, as the end of a sentence.
std::string what_breakdown_needs(const std::string& by);

}  // namespace cachenet::cli
