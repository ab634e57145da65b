#pragma once

#include "workload/distinct_count.hpp"
#include "workload/trace_facts.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// The requests of a run that replays a trace.
///
/// Their times begin at 0 and rise strictly, so that the order of the records is the order of the
/// requests: a record that is no later than the one before comes a nanosecond after it.
class TraceStream {
public:
    /// The workload must outlive the stream.
    explicit TraceStream(const Workload& workload);
    TraceStream(const TraceStream&) = delete;
    TraceStream& operator=(const TraceStream&) = delete;

    /// Appends up to `count` requests, and fewer only at the end.
    void read(std::size_t count, MessageBuffer& out);

    bool at_end() const { return at_end_; }
    double progress() const;

    const TraceDecoder& decoder() const { return *decoder_; }
    /// What the file has for time 0.
    Time first_time() const { return first_time_; }
    /// Of the records so far.
    TraceFacts facts() const;

private:
    /// Turns records into requests, and returns how many of them are within the run.
    std::size_t complete(std::span<Message> records);
    void end_warmup(std::uint64_t record, Time time);
    [[noreturn]] void refuse_warmup() const;

    const Workload& workload_;
    std::unique_ptr<TraceDecoder> decoder_;
    std::uint64_t limit_;
    Time gap_;  // Between records that have no time.
    Time first_time_{0};
    Time last_time_{0};
    Time end_ = never;
    bool is_warm_ = false;
    std::size_t next_node_ = 0;
    std::uint64_t records_ = 0;
    std::uint64_t sizes_missing_ = 0;
    std::uint64_t steps_back_ = 0;
    Time last_stamp_ = -never;  // As the file has it.
    DistinctCount distinct_;
    bool at_end_ = false;
};

/// Reads the start of the workload's trace, so that what is wrong there shows before a run, and
/// sets the workload's rate and sizes from it. Returns how the file was understood.
std::string probe_trace(Workload& workload);

/// How many records it has. A file that does not say is read whole, once in a program's life.
std::uint64_t count_records(const TraceOptions& trace);

}  // namespace cachenet
