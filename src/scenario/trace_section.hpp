#pragma once

#include "scenario/sections.hpp"

namespace cachenet {

/// The files that a value names. Given a network, it may name them by node.
void read_paths(Settings& settings, const Value& value, const Network* network,
                TraceOptions& trace);

/// The keys that say how the files of `workload.trace` are read.
void read_trace_options(const Settings& settings, TraceOptions& trace);

/// The warning for a trace of updates of which none falls among the measured requests.
std::string warning_of_missed_updates(const TraceOptions& updates);

}  // namespace cachenet
