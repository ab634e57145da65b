#pragma once

#include <array>
#include <mutex>

#include "io/spool.hpp"
#include "trace/decoder.hpp"

namespace cachenet {

class Archive;

/// A record as the temporary file holds it. Copying it to and from the file is most of what a run
/// pays for a decoded trace, so it is smaller than a TraceRecord.
struct SpooledRecord {
    Time time;
    std::uint64_t object_or_line;  // An unreadable record has a line and a file, and no object.
    std::uint64_t size_or_file;
    NodeId node;
    std::uint16_t packed_ttl;
    std::uint16_t rule;
    // From the low end: four bits of kind, three of status, `has_more_slices`, and then `unsent`.
    std::uint64_t rest;
};

/// A decoded trace is written and read in chunks. Only its last chunk is not full.
struct DecodedChunk {
    static constexpr std::uint64_t capacity = 1024;

    /// Fills the chunk with a decoder's next records.
    void read_from(TraceDecoder& decoder);
    bool is_last() const { return size < capacity; }
    void serialize(Archive& archive);

    std::array<SpooledRecord, capacity> records;
    std::size_t size = 0;
    double share_read = 0;  ///< The share of the trace's files that had been read at its end.
};

/// The records of a trace in a temporary file, as far as they have been decoded. Threads may share
/// it.
class DecodedTrace {
public:
    DecodedTrace(TraceOptions options, NodeId node);

    /// Loads the chunk with a number, and decodes it if no run has. The one before it must have
    /// been loaded, and be full. Returns false if the trace has an error within the chunk.
    bool load(std::size_t number, DecodedChunk& chunk);
    /// Stores the next chunk. A trace that is filled in this way must be whole before it is loaded.
    void append(const DecodedChunk& chunk);

    /// Returns how many records are stored.
    std::uint64_t records() const;
    bool is_whole() const;
    const TraceTraits& traits() const { return decoder_->traits(); }
    /// Returns a decoder of the files themselves, which has read the first `count` records.
    std::unique_ptr<TraceDecoder> decoder_after(std::uint64_t count) const;

private:
    bool load_stored(std::size_t number, DecodedChunk& chunk) const;

    TraceOptions options_;
    NodeId node_;
    Spool spool_;

    std::mutex decoding_;  // The run that decodes holds it.
    std::unique_ptr<TraceDecoder> decoder_;
    bool has_failed_ = false;

    mutable std::mutex listing_;      // Guards the members below.
    std::vector<float> shares_read_;  // By chunk.
    std::uint64_t records_ = 0;
};

/// This cache lets the runs of a study decode each trace only once. Whichever run is furthest
/// decodes, and leaves the records in a temporary file for the others. Threads may share it.
class DecodedTraces {
public:
    /// Each trace that is kept takes a file descriptor.
    static constexpr std::size_t most_traces = 256;

    /// Whether that many records take less than half of the room for temporary files.
    static bool has_room_for(double records);

    /// Opens a trace as `open_trace` does. `records` estimates its length: a trace for which there
    /// is no room is decoded again by each run.
    std::unique_ptr<TraceDecoder> open(const TraceOptions& options, NodeId node, double records);

    /// Returns a trace if all of it has been decoded, and else null.
    std::shared_ptr<DecodedTrace> find_whole(const TraceOptions& options, NodeId node);
    /// Takes over a trace that has been decoded elsewhere.
    void keep(const TraceOptions& options, NodeId node, std::shared_ptr<DecodedTrace> trace);

private:
    std::mutex mutex_;
    std::map<std::string, std::shared_ptr<DecodedTrace>> traces_;
};

}  // namespace cachenet
