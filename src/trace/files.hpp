#pragma once

#include <functional>

#include "trace/decoder.hpp"

/// A trace of any number of files.
namespace cachenet {

/// What the start of each file says.
struct TraceSurvey {
    struct File {
        std::size_t number;
        Time first_time;
        double bytes;
    };

    /// Throws InputError unless the files are alike, and some have records.
    explicit TraceSurvey(const TraceOptions& options);

    std::vector<File> files;  ///< Without the empty ones.
    TraceTraits traits;
    bool is_by_time = false;
    Time first_time = never;
};

/// All files: merged by time, or one after the other. Only those that overlap are read at once.
/// With `node`, only that node's. The options must outlive the decoder.
std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options, NodeId node = no_node);

/// Returns the number of requests in a trace. A file that does not state it is read whole, once in
/// a program's life.
std::uint64_t count_records(const TraceOptions& trace);

/// A source of records that is opened when its time has come.
struct LaterDecoder {
    Time first_time;
    double bytes;
    std::function<std::unique_ptr<TraceDecoder>()> open;
};

/// Of equal times, that of the source that begins first comes first, and else that of the first
/// listed.
std::unique_ptr<TraceDecoder> merged_by_time(std::vector<LaterDecoder> sources, TraceTraits traits);

}  // namespace cachenet
