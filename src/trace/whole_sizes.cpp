#include "trace/whole_sizes.hpp"

#include "trace/files.hpp"

namespace cachenet {
namespace {

bool lacks_whole_size(const TraceRecord& record) {
    return record.kind == RecordKind::unsized_range || record.kind == RecordKind::unknown_range;
}

bool is_cacheable(const TraceRecord& record) {
    return record.kind == RecordKind::request || record.kind == RecordKind::range ||
           lacks_whole_size(record);
}

class WholeSizeDecoder final : public TraceDecoder {
public:
    WholeSizeDecoder(std::unique_ptr<TraceDecoder> source, const Index<Bytes>& sizes)
        : source_(std::move(source)), sizes_(sizes) {
        traits_ = source_->traits();
    }

    std::size_t read(std::span<TraceRecord> records) override {
        const std::size_t count = source_->read(records);
        for (TraceRecord& record : records.first(count)) {
            const Bytes* const whole = is_cacheable(record) ? sizes_.find(record.object) : nullptr;
            if (whole == nullptr) continue;
            record.unsent += *whole - record.size;
            record.size = *whole;
            if (record.kind == RecordKind::unsized_range) record.kind = RecordKind::range;
        }
        return count;
    }

    double share_read() const override { return source_->share_read(); }
    std::string place() const override { return source_->place(); }

private:
    std::unique_ptr<TraceDecoder> source_;
    const Index<Bytes>& sizes_;
};

}  // namespace

WholeSizes::WholeSizes(const TraceOptions& trace) {
    for_all_records(trace, [&](TraceRecords records) {
        for (const TraceRecord& record : records) {
            if (lacks_whole_size(record)) sizes_[record.object] = 0;
            has_ranges_ |= lacks_whole_size(record) || record.kind == RecordKind::range;
        }
    });
    if (sizes_.size() == 0) return;
    for_all_records(trace, [&](TraceRecords records) {
        for (const TraceRecord& record : records) {
            Bytes* const whole = is_cacheable(record) ? sizes_.find(record.object) : nullptr;
            if (whole != nullptr) *whole = std::max(*whole, record.size);
        }
    });
}

std::unique_ptr<TraceDecoder> WholeSizes::applied_to(std::unique_ptr<TraceDecoder> source) const {
    return std::make_unique<WholeSizeDecoder>(std::move(source), sizes_);
}

}  // namespace cachenet
