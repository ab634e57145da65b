#pragma once

#include <mutex>

#include "trace/decoder.hpp"

namespace cachenet {

/// Lets the runs of a study decode each trace only once. Whichever run is furthest decodes, and
/// leaves the records in a temporary file for the others. Threads may share it.
class DecodedTraces {
public:
    /// As `open_trace`. A trace of about so many records that would take more than half of the
    /// room for temporary files is decoded anew.
    std::unique_ptr<TraceDecoder> open(const TraceOptions& options, NodeId node, double records);

    class Decoded;

private:
    std::mutex mutex_;
    std::map<std::string, std::shared_ptr<Decoded>> traces_;
};

}  // namespace cachenet
