#pragma once

#include "trace/decoder.hpp"

namespace cachenet {

/// Returns a decoder that sorts records by time, and keeps ties in the file's order. It throws
/// InputError for a record that is more than `span` earlier than one before it. It counts in
/// `steps_back` the records that are earlier than their predecessor.
std::unique_ptr<TraceDecoder> reordered(std::unique_ptr<TraceDecoder> decoder, Time span,
                                        std::uint64_t& steps_back);

/// Returns a decoder that assigns all records to one node, and delays each until at least `gap`
/// after its predecessor.
std::unique_ptr<TraceDecoder> paced(std::unique_ptr<TraceDecoder> decoder, NodeId node, Time gap);

}  // namespace cachenet
