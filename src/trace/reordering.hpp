#pragma once

#include "trace/decoder.hpp"

namespace cachenet {

/// Gives a decoder's records in order of time, and of equal times in the file's order. Throws
/// InputError for one that is more than `span` earlier than a record before it. Counts in
/// `steps_back` those that are earlier than the one right before.
std::unique_ptr<TraceDecoder> reordered(std::unique_ptr<TraceDecoder> decoder, Time span,
                                        std::uint64_t& steps_back);

/// Gives all of a decoder's records to one node, each at least `gap` after the one before.
std::unique_ptr<TraceDecoder> paced(std::unique_ptr<TraceDecoder> decoder, NodeId node, Time gap);

}  // namespace cachenet
