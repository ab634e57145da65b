#pragma once

#include <functional>

#include "trace/decoder.hpp"

/// A trace of any number of files.
namespace cachenet {

/// What the first records of each file say about the trace as a whole.
struct TraceSurvey {
    struct File {
        std::size_t number;
        Time first_time;
        double bytes;
        bool is_text;
    };

    /// Throws InputError unless the files are alike, and some have records.
    explicit TraceSurvey(const TraceOptions& options);

    std::vector<File> files;  ///< The files that have records.
    TraceTraits traits;
    bool is_by_time = false;
    Time first_time = never;
};

class ReadAhead;
struct ReadingRanks;

/// Opens all files of a trace, merged by time or one after the other. Only files that overlap in
/// time are open at once. Text is decoded on all idle threads. With `node`, it opens only that
/// node's files. The options must outlive the decoder.
std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options, NodeId node = no_node);

/// Opens a trace on the first of several ranks, which fetches the blocks that the others decode.
std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options, NodeId node,
                                         const ReadingRanks& ranks);

/// Returns what decodes this rank's share of a trace's text files. A trace of several files must
/// have its survey.
std::shared_ptr<ReadAhead> read_ahead_in(const TraceOptions& options, NodeId node,
                                         const ReadingRanks& ranks);

/// Reads all of a trace, node by node if its files are given so. With `TraceOptions::decoded`,
/// later readers need not decode it again.
void for_all_records(const TraceOptions& trace, const std::function<void(TraceRecords)>& visit);

/// Returns the number of requests in a trace. A file that does not state it is read whole, once in
/// a program's life.
std::uint64_t count_records(const TraceOptions& trace);

/// A source of records that is opened only when the trace reaches its first time.
struct LazySource {
    Time first_time;
    double bytes;
    std::function<std::unique_ptr<TraceDecoder>()> open;
};

/// Merges sources by time. A tie goes to the source that begins earlier, and then to the one listed
/// first.
std::unique_ptr<TraceDecoder> merged_by_time(std::vector<LazySource> sources, TraceTraits traits);

}  // namespace cachenet
