#pragma once

#include "trace/distinct_count.hpp"
#include "trace/facts.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// The requests, updates and purges of a run that replays a trace.
///
/// Their times begin at 0 and rise strictly, so that the order of the records is the order of the
/// requests: a record that is no later than the one before comes a nanosecond after it. Where the
/// files are given by node, that holds for each node's. Only the slices of one request share a
/// time.
class TraceStream {
public:
    /// The workload must outlive the stream. With `node`, the stream reads only that node's files.
    explicit TraceStream(const Workload& workload, NodeId node = no_node);
    TraceStream(const TraceStream&) = delete;
    TraceStream& operator=(const TraceStream&) = delete;

    /// From now on, gives requests the RequestNotes that the workload has.
    void include_notes() { has_notes_ = workload_.has_notes() || options_.wants_clients; }

    /// Appends `count` messages, or fewer at the end of the trace. It appends more if that
    /// completes the slices of a request, or for notes.
    void read(std::size_t count, MessageBuffer& out);

    bool at_end() const { return at_end_; }
    double progress() const;
    /// Whether the next message may have the same time as the last one read.
    bool may_tie() const { return gap_ == Time{0} && !at_end_; }

    const TraceTraits& traits() const { return decoder_->traits(); }
    /// Returns the time on the file's clock that is time 0 of the run.
    Time first_time() const { return first_time_.value_or(Time{0}); }
    /// Returns the facts of the records read so far.
    TraceFacts facts() const;

private:
    std::unique_ptr<TraceDecoder> open_in_order(NodeId node);
    std::unique_ptr<TraceDecoder> open_by_node();

    /// Writes the messages for `records` to `out`, and returns their number. Without `IsMixed`,
    /// every record must be a plain request.
    template <bool IsMixed>
    std::size_t make_messages(TraceRecords records, Message* out);
    /// Adds a record that is within the run to the facts.
    void count_record(const TraceRecord& record);
    /// Writes the note for a request to `out` if it needs one, and returns the place after that.
    Message* add_note(const TraceRecord& record, const Message& request, Message* out) const;
    void count_blank(const TraceRecord& record);
    /// Returns the id under which a record's object is cached. No cache knows which ranges of an
    /// object it has, so a purge gives all of them new ids, and the old copies age out.
    ObjectId id_after_purges(const TraceRecord& record);
    void end_warmup(std::uint64_t record, Time time);
    void check_unreadable(bool is_whole) const;
    [[noreturn]] void refuse_warmup() const;

    const Workload& workload_;
    const ReplayOptions& options_;
    NodeId node_;
    TraceFacts facts_;
    std::unique_ptr<TraceDecoder> decoder_;
    std::uint64_t limit_;
    Time gap_;  // The least time between two messages.
    std::optional<Time> first_time_;
    Time last_time_{0};
    Time end_ = never;
    bool is_warm_ = false;
    std::size_t next_node_ = 0;
    Time last_stamp_ = -never;  // The time of the last record, on the file's clock.
    DistinctCount distinct_;
    // The number of purges, by the high half of an id. It is kept only if the trace has ranges.
    Index<std::uint32_t> purges_;
    std::map<std::uint64_t, std::uint64_t> unreadable_;  // Unreadable lines, by file.
    bool awaits_slice_ = false;  // Whether the next record continues a request.
    bool has_notes_ = false;
    bool at_end_ = false;
};

/// Opens a node's files, or all, with all that the trace itself says of each request, but without
/// growth or sorting. `records` is about how many there are.
std::unique_ptr<TraceDecoder> open_as_logged(const TraceOptions& trace, NodeId node,
                                             double records);

/// How much of its trace a workload replays, warm-up included.
struct TraceLength {
    std::uint64_t requests;
    Time end;  ///< The time of the last record.
};

/// Reads all that the workload replays.
TraceLength length_of_trace(const Workload& workload);
/// Returns the number of requests in the workload's whole trace, after any growth.
std::uint64_t count_requests(Workload workload);

/// Reads the start of the workload's trace, so that what is wrong there shows before a run, and
/// sets the workload's rate and sizes from it. Returns how the file was understood.
std::string probe_trace(Workload& workload);

}  // namespace cachenet
