#pragma once

#include "scenario/variant.hpp"
#include "trace/facts.hpp"

namespace cachenet {

/// Returns a warning if the replications of a variant share one draw of the objects' sizes.
Notes notes_on_replications(const Variant& variant);
/// Returns warnings, known before the run, of a strategy that cannot do with these caches what its
/// name promises.
Notes notes_on_strategy(const Variant& variant);
/// Returns a warning of a level that `static` has left with almost no hit, unless
/// `notes_on_strategy` has foreseen that.
Notes notes_on_static_levels(const Variant& variant, const Datasets& datasets);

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

/// Returns a warning that names the server that has exceeded its bandwidth most, if any has.
Notes notes_on_servers(const RunSpec& spec, const Datasets& datasets, const std::string& run);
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
