#pragma once

#include "scenario/sections.hpp"

/// The keys that configure a trace as a real CDN is: rules by URL, classes, and ranges.
namespace cachenet {

/// Reads the rules, what the classes go by, and how ranges are cached. The files are not opened.
void read_rules(const Settings& settings, TraceOptions& trace);

/// Finds the classes and the sizes of whole objects, for which it may read all of the trace. The
/// trace must have its identity and its survey. `files` is an identity that leaves the rules out.
void complete_rules(Settings& settings, const std::string& files, Workload& workload, Notes& notes);

}  // namespace cachenet
