#include "workload/growth.hpp"

#include <cmath>

#include "core/hash.hpp"

namespace cachenet {
namespace {

class ContentCopier final : public TraceDecoder {
public:
    ContentCopier(std::unique_ptr<TraceDecoder> source, const ScaleFactor& copies, NodeId node)
        : source_(std::move(source)),
          copies_(copies),
          node_(node),
          largest_node_(std::ranges::max_element(copies.by_node) - copies.by_node.begin()) {
        traits_ = source_->traits();
        traits_.records.reset();
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size()) {
            if (next_ == end_) {
                next_ = first_;
                if (++copy_ >= count_ && !take_request()) break;
                continue;
            }
            TraceRecord& record = records[filled++] = ahead_[next_++];
            if (copy_ > 0) record.object = other_object(record.object, copy_);
        }
        return filled;
    }

    double share_read() const override { return source_->share_read(); }
    std::string place() const override { return source_->place(); }

private:
    /// Moves to the next record, or to all slices of the next request. Returns false at the end.
    bool take_request() {
        first_ = end_;
        do {
            if (end_ == ahead_.size() && !read_ahead()) break;
        } while (ahead_[end_++].has_more_slices);
        copy_ = 0;
        count_ = first_ < end_ ? copies_of(ahead_[first_]) : 0;
        next_ = count_ > 0 ? first_ : end_;
        return first_ < end_;
    }

    bool read_ahead() {
        constexpr std::size_t batch = 256;
        ahead_.erase(ahead_.begin(), ahead_.begin() + static_cast<std::ptrdiff_t>(first_));
        end_ -= std::exchange(first_, 0);
        ahead_.resize(end_ + batch);
        ahead_.resize(end_ + source_->read(std::span(ahead_).subspan(end_)));
        return end_ < ahead_.size();
    }

    std::uint64_t copies_of(const TraceRecord& record) const {
        if (record.is_blank()) return 1;
        // An update or a purge is for all nodes, so it must reach the copies that any of them has.
        const NodeId own = node_ != no_node ? node_ : record.node;
        const double factor = copies_.of(record.object, record.is_change() ? largest_node_ : own);
        const ObjectId whole =
            traits_.has_slices ? common_part_of_slices(record.object) : record.object;
        return std::llround(std::floor(factor + unit_interval(scramble(number_of(whole) + 7))));
    }

    std::unique_ptr<TraceDecoder> source_;
    const ScaleFactor& copies_;
    NodeId node_;
    NodeId largest_node_;  // The node that has the most copies.
    std::vector<TraceRecord> ahead_;
    // The present request has the records from `first_` to before `end_`.
    std::size_t first_ = 0;
    std::size_t next_ = 0;
    std::size_t end_ = 0;
    std::uint64_t copy_ = 0;
    std::uint64_t count_ = 0;
};

}  // namespace

double ScaleFactor::most() const {
    const auto most_of = [](const std::vector<double>& factors) {
        return factors.empty() ? 1 : std::ranges::max(factors);
    };
    return all * most_of(by_class) * most_of(by_node);
}

ObjectId other_object(ObjectId object, std::uint64_t number) {
    return ObjectId{number_of(object) ^ scramble(scramble(number)) >> (64 - rank_bits)};
}

std::unique_ptr<TraceDecoder> with_more_content(std::unique_ptr<TraceDecoder> source,
                                                const ScaleFactor& copies, NodeId node) {
    return std::make_unique<ContentCopier>(std::move(source), copies, node);
}

}  // namespace cachenet
