#pragma once

#include "workload/trace_format.hpp"

namespace cachenet {

/// Gives a decoder's records in order of time, and of equal times in the file's order. Throws
/// InputError for one that is more than `span` earlier than a record before it. Counts in
/// `steps_back` those that are earlier than the one right before.
std::unique_ptr<TraceDecoder> reordered(std::unique_ptr<TraceDecoder> decoder, Time span,
                                        std::uint64_t& steps_back);

}  // namespace cachenet
