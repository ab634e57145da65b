#pragma once

#include "workload/trace_format.hpp"

/// Traces in text, one record to a line: tables with a delimiter, and plain lists of ids.
namespace cachenet {

bool looks_like_table(const TraceOptions& options, std::string_view head);

std::unique_ptr<TraceDecoder> open_table(const TraceOptions& options);
std::unique_ptr<TraceDecoder> open_id_list(const TraceOptions& options);

}  // namespace cachenet
