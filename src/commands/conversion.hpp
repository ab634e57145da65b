#pragma once

#include "study/execution.hpp"

namespace cachenet {

/// Writes the requests of a scenario's first run, warm-up included, as a trace. Returns how many,
/// on rank 0. All ranks must call it.
/// With a secret, objects and clients are written as hashes that are keyed with it.
std::uint64_t convert(const RunOptions& options, const std::string& secret, Communicator& ranks,
                      Observer& observer);

}  // namespace cachenet
