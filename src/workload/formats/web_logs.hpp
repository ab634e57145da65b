#pragma once

#include "workload/trace_format.hpp"

namespace cachenet {

/// The Common and Combined Log Formats of web servers, and Squid's native format. The object is the
/// URL.
bool looks_like_common_log(const TraceOptions& options, std::string_view head);
bool looks_like_squid_log(const TraceOptions& options, std::string_view head);

std::unique_ptr<TraceDecoder> open_common_log(const TraceOptions& options);
std::unique_ptr<TraceDecoder> open_squid_log(const TraceOptions& options);

}  // namespace cachenet
