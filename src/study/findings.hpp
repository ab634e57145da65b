#pragma once

#include "scenario/sections.hpp"
#include "trace/facts.hpp"

namespace cachenet {

/// What the user should know of a finished run, beyond its results.
/// `resized` says what came of changing sizes.
Notes notes_on_trace(const Workload& workload, const TraceFacts& facts,
                     const std::string& resized = "");
/// Returns only the warnings among the notes on a trace.
Notes warnings_of_trace(const Workload& workload, const TraceFacts& facts,
                        const std::string& resized);
/// How many records were of each kind.
std::string kinds_of_records(const TraceFacts& facts);
Notes notes_on_trace(const RunSpec& spec, const Datasets& datasets);
/// Warnings of a run without requests, and of a trace that ended early.
Notes notes_on_length(const Workload& workload, const Datasets& datasets);
/// Warnings of events that came after the end of a run whose length was not known beforehand.
Notes notes_on_events(const Settings& settings, const Workload& workload, const Datasets& datasets);
/// A warning that names the busiest link or tier, if it was given more than it can do.
Notes notes_on_load(const Network& network, const Datasets& datasets, const std::string& run);

/// A warning if most requests or bytes are for objects that fit no cache.
Notes notes_on_sizes(const Datasets& datasets, const std::string& run);
/// A warning if no step of the series has the whole load.
Notes notes_on_rates(const RunSpec& spec, const Datasets& datasets);
/// What an automatic warm-up came to, or a warning of caches that were still filling.
Notes notes_on_warmup(const RunSpec& spec, const Datasets& datasets, const std::string& run);
/// A warning of a run that went on from a checkpoint of version 1, if that makes a difference.
Notes notes_on_old_run(const Workload& workload, const Datasets& datasets);

Notes notes_on_updates(const Workload& workload, const Datasets& datasets);

}  // namespace cachenet
