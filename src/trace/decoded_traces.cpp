#include "trace/decoded_traces.hpp"

#include <cstddef>
#include <cstring>

#include <fmt/format.h>

#include "core/archive.hpp"
#include "trace/files.hpp"

namespace cachenet {

namespace {

/// Leaves out `stepped_back`, which no decoder of files sets.
SpooledRecord to_spooled(const TraceRecord& record) {
    const bool is_unreadable = record.kind == RecordKind::unreadable;
    return {.time = record.time,
            .object_or_line = is_unreadable ? record.line : number_of(record.object),
            .size_or_file = is_unreadable ? record.file : record.size,
            .node = record.node,
            .packed_ttl = record.packed_ttl,
            .rule = record.rule,
            .rest = static_cast<std::uint64_t>(record.kind) |
                    static_cast<std::uint64_t>(record.logged_status) << 4 |
                    (record.has_more_slices ? 128U : 0U) | record.unsent << 8};
}

// A plain request is restored by one copy, since a TraceRecord begins with the same fields.
static_assert(offsetof(SpooledRecord, object_or_line) == offsetof(TraceRecord, object) &&
              offsetof(SpooledRecord, size_or_file) == offsetof(TraceRecord, size) &&
              offsetof(SpooledRecord, node) == offsetof(TraceRecord, node) &&
              offsetof(SpooledRecord, packed_ttl) == offsetof(TraceRecord, packed_ttl) &&
              offsetof(SpooledRecord, rule) == offsetof(TraceRecord, rule) &&
              offsetof(SpooledRecord, rest) == offsetof(TraceRecord, kind));

void restore(const SpooledRecord& spooled, TraceRecord& record) {
    auto* const bytes = reinterpret_cast<std::byte*>(&record);
    constexpr std::size_t alike = offsetof(SpooledRecord, rest);
    std::memcpy(bytes, &spooled, alike);
    std::memset(bytes + alike, 0, sizeof record - alike);
    if (spooled.rest == 0) return;
    record.kind = static_cast<RecordKind>(spooled.rest & 15);
    record.logged_status = static_cast<CacheStatus>(spooled.rest >> 4 & 7);
    record.has_more_slices = (spooled.rest & 128) != 0;
    record.unsent = spooled.rest >> 8;
    if (record.kind != RecordKind::unreadable) return;
    record = blank_record(RecordKind::unreadable);
    record.file = static_cast<std::uint32_t>(spooled.size_or_file);
    record.line = spooled.object_or_line;
}

/// One run's way through a decoded trace. What it returns does not depend on the other runs.
class DecodedReader final : public TraceDecoder {
public:
    explicit DecodedReader(std::shared_ptr<DecodedTrace> trace) : trace_(std::move(trace)) {
        traits_ = trace_->traits();
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size() && !own_decoder_) {
            if (next_ == chunks_ * DecodedChunk::capacity) {
                // The run may end before the error, so it finds out for itself where that is.
                if (!trace_->load(chunks_++, chunk_)) own_decoder_ = trace_->decoder_after(next_);
                continue;
            }
            const std::size_t first = next_ % DecodedChunk::capacity;
            const std::size_t count = std::min(chunk_.size - first, records.size() - filled);
            if (count == 0) return filled;
            for (std::size_t i = 0; i < count; ++i)
                restore(chunk_.records[first + i], records[filled + i]);
            next_ += count;
            filled += count;
        }
        return own_decoder_ ? filled + own_decoder_->read(records.subspan(filled)) : filled;
    }

    double share_read() const override { return chunk_.share_read; }
    /// Only an error asks for the place, so it can afford to read the files once more.
    std::string place() const override {
        return own_decoder_ ? own_decoder_->place() : trace_->decoder_after(next_)->place();
    }

private:
    std::shared_ptr<DecodedTrace> trace_;
    DecodedChunk chunk_;
    std::size_t chunks_ = 0;  // The number of chunks that have been loaded.
    std::uint64_t next_ = 0;  // The number of the next record.
    std::unique_ptr<TraceDecoder> own_decoder_;
};

std::string key_of(const TraceOptions& options, NodeId node) {
    return fmt::format("{} {} {} {}", options.identity, node, options.has_first_ids,
                       options.slices_are_requests);
}

}  // namespace

void DecodedChunk::read_from(TraceDecoder& decoder) {
    std::array<TraceRecord, capacity> decoded;
    size = decoder.read(decoded);
    share_read = decoder.share_read();
    std::ranges::transform(std::span(decoded).first(size), records.begin(), to_spooled);
}

void DecodedChunk::serialize(Archive& archive) {
    archive(size, share_read);
    archive.raw(std::span(records).first(size));
}

DecodedTrace::DecodedTrace(TraceOptions options, NodeId node)
    : options_(std::move(options)), node_(node) {
    options_.decoded.reset();  // The options would otherwise keep their own owner alive.
    decoder_ = open_trace(options_, node);
}

bool DecodedTrace::load(std::size_t number, DecodedChunk& chunk) {
    if (load_stored(number, chunk)) return true;
    // A run that would wait for another run's decoding helps with it instead.
    std::unique_lock lock(decoding_, std::defer_lock);
    while (!lock.try_lock() && decoder_->decode_ahead()) {
    }
    if (!lock) lock.lock();
    if (load_stored(number, chunk)) return true;
    // The flag stays set after any exception, since the decoder has then lost its place.
    if (std::exchange(has_failed_, true)) return false;
    try {
        chunk.read_from(*decoder_);
    } catch (const InputError&) {
        return false;
    }
    append(chunk);
    has_failed_ = false;
    return true;
}

bool DecodedTrace::load_stored(std::size_t number, DecodedChunk& chunk) const {
    std::unique_lock lock(listing_);
    if (number >= shares_read_.size()) return false;
    chunk.size = std::min(DecodedChunk::capacity, records_ - number * DecodedChunk::capacity);
    chunk.share_read = shares_read_[number];
    lock.unlock();
    spool_.read(number * sizeof chunk.records,
                std::as_writable_bytes(std::span(chunk.records).first(chunk.size)));
    return true;
}

void DecodedTrace::append(const DecodedChunk& chunk) {
    spool_.write(records() * sizeof(SpooledRecord),
                 std::as_bytes(std::span(chunk.records).first(chunk.size)));
    const std::lock_guard lock(listing_);
    shares_read_.push_back(static_cast<float>(chunk.share_read));
    records_ += chunk.size;
}

std::uint64_t DecodedTrace::records() const {
    const std::lock_guard lock(listing_);
    return records_;
}

bool DecodedTrace::is_whole() const {
    const std::lock_guard lock(listing_);
    return records_ < shares_read_.size() * DecodedChunk::capacity;
}

std::unique_ptr<TraceDecoder> DecodedTrace::decoder_after(std::uint64_t count) const {
    std::unique_ptr<TraceDecoder> decoder = open_trace(options_, node_);
    for (std::array<TraceRecord, DecodedChunk::capacity> skipped; count > 0;) {
        const std::size_t step = std::min<std::uint64_t>(count, skipped.size());
        decoder->read(std::span(skipped).first(step));
        count -= step;
    }
    return decoder;
}

bool DecodedTraces::has_room_for(double records) {
    return 2 * std::max(records, 0.0) * sizeof(SpooledRecord) < Spool::room();
}

std::unique_ptr<TraceDecoder> DecodedTraces::open(const TraceOptions& options, NodeId node,
                                                  double records) {
    const std::string key = key_of(options, node);
    const std::lock_guard lock(mutex_);
    if (!traces_.contains(key)) {
        if (options.identity.empty() || traces_.size() >= most_traces || !has_room_for(records))
            return open_trace(options, node);
        traces_.emplace(key, std::make_shared<DecodedTrace>(options, node));
    }
    // The start of a trace is decoded before its length can be estimated.
    const std::shared_ptr<DecodedTrace>& trace = traces_.at(key);
    if (!trace->is_whole() && !has_room_for(records - static_cast<double>(trace->records())))
        return open_trace(options, node);
    return std::make_unique<DecodedReader>(trace);
}

std::shared_ptr<DecodedTrace> DecodedTraces::find_whole(const TraceOptions& options, NodeId node) {
    const std::lock_guard lock(mutex_);
    const auto found = traces_.find(key_of(options, node));
    return found != traces_.end() && found->second->is_whole() ? found->second : nullptr;
}

void DecodedTraces::keep(const TraceOptions& options, NodeId node,
                         std::shared_ptr<DecodedTrace> trace) {
    const std::string key = key_of(options, node);
    const std::lock_guard lock(mutex_);
    if (traces_.contains(key) || traces_.size() < most_traces) traces_[key] = std::move(trace);
}

}  // namespace cachenet
