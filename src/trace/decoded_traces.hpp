#pragma once

#include <mutex>

#include "trace/decoder.hpp"

namespace cachenet {

/// This cache lets the runs of a study decode each trace only once. Whichever run is furthest
/// decodes, and leaves the records in a temporary file for the others. Threads may share it.
class DecodedTraces {
public:
    /// Opens a trace as `open_trace` does. `records` estimates its length: a trace that would take
    /// more than half of the room for temporary files is decoded again by each run.
    std::unique_ptr<TraceDecoder> open(const TraceOptions& options, NodeId node, double records);

    class Decoded;

private:
    std::mutex mutex_;
    std::map<std::string, std::shared_ptr<Decoded>> traces_;
};

}  // namespace cachenet
