#pragma once

#include "study/execution.hpp"

namespace cachenet {

/// Writes the requests of a scenario's first run, warm-up included, as a trace. Returns how many.
std::uint64_t convert(const RunOptions& options, Observer& observer);

}  // namespace cachenet
