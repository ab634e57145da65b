#pragma once

#include "results/run_record.hpp"

namespace cachenet {

/// Adds the time series, and the origin's load that follows from them.
void add_series(const Tally& tally, Datasets& out);

}  // namespace cachenet
