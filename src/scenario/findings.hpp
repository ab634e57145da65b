#pragma once

#include "scenario/sections.hpp"
#include "workload/trace_facts.hpp"

namespace cachenet {

/// What the user should know of a finished run, beyond its results.
Notes notes_on_trace(const TraceOptions& trace, const TraceFacts& facts);
Notes notes_on_trace(const TraceOptions& trace, const Datasets& datasets);
/// Warnings of a run without requests, and of a trace that ended early.
Notes notes_on_length(const Workload& workload, const Datasets& datasets);
/// Warnings of events that came after the end of a trace that was too long to know it beforehand.
Notes notes_on_events(const Settings& settings, const Workload& workload, const Datasets& datasets);
/// A warning that names the busiest link or tier, if it was given more than it can do.
Notes notes_on_load(const Network& network, const Datasets& datasets, const std::string& run);

}  // namespace cachenet
