#include "trace/decoded_traces.hpp"

#include <fmt/format.h>

#include "io/spool.hpp"
#include "trace/files.hpp"

namespace cachenet {

class DecodedTraces::Decoded {
public:
    Decoded(TraceOptions options, NodeId node) : options_(std::move(options)) {
        options_.decoded.reset();  // The options would otherwise keep their own owner alive.
        decoder_ = open_trace(options_, node);
    }

    /// Reads the records from number `first` on. All records before `first` must have been read
    /// already.
    std::size_t read(std::uint64_t first, std::span<TraceRecord> records) {
        std::unique_lock lock(mutex_);
        const std::size_t known = std::min<std::uint64_t>(records.size(), count_ - first);
        const std::size_t more = known < records.size() ? decode(records.subspan(known)) : 0;
        lock.unlock();
        spool_.read(first * sizeof(TraceRecord), std::as_writable_bytes(records.first(known)));
        return known + more;
    }

    double share_before(std::uint64_t record) const {
        const std::lock_guard lock(mutex_);
        return decoder_->share_read() * static_cast<double>(record) /
               static_cast<double>(std::max<std::uint64_t>(count_, 1));
    }
    std::string place() const {
        const std::lock_guard lock(mutex_);
        return decoder_->place();
    }
    const TraceTraits& traits() const { return decoder_->traits(); }

private:
    std::size_t decode(std::span<TraceRecord> records) {
        if (failure_) std::rethrow_exception(failure_);
        if (is_whole_) return 0;
        try {
            const std::size_t got = decoder_->read(records);
            spool_.write(count_ * sizeof(TraceRecord), std::as_bytes(records.first(got)));
            count_ += got;
            is_whole_ = got < records.size();
            return got;
        } catch (...) {
            failure_ = std::current_exception();
            throw;
        }
    }

    TraceOptions options_;
    std::unique_ptr<TraceDecoder> decoder_;
    Spool spool_;
    mutable std::mutex mutex_;
    std::uint64_t count_ = 0;
    bool is_whole_ = false;
    std::exception_ptr failure_;
};

namespace {

class DecodedReader final : public TraceDecoder {
public:
    explicit DecodedReader(std::shared_ptr<DecodedTraces::Decoded> trace)
        : trace_(std::move(trace)) {
        traits_ = trace_->traits();
    }

    std::size_t read(std::span<TraceRecord> records) override {
        const std::size_t got = trace_->read(next_, records);
        next_ += got;
        return got;
    }
    double share_read() const override { return trace_->share_before(next_); }
    std::string place() const override { return trace_->place(); }

private:
    std::shared_ptr<DecodedTraces::Decoded> trace_;
    std::uint64_t next_ = 0;
};

}  // namespace

std::unique_ptr<TraceDecoder> DecodedTraces::open(const TraceOptions& options, NodeId node,
                                                  double records) {
    constexpr std::size_t most_files = 256;
    const std::string key = fmt::format("{} {} {}", options.identity, node, options.has_first_ids);
    const std::lock_guard lock(mutex_);
    if (!traces_.contains(key)) {
        if (options.identity.empty() || traces_.size() == most_files ||
            2 * records * sizeof(TraceRecord) >= Spool::room())
            return open_trace(options, node);
        traces_.emplace(key, std::make_shared<Decoded>(options, node));
    }
    return std::make_unique<DecodedReader>(traces_.at(key));
}

}  // namespace cachenet
