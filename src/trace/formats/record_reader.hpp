#pragma once

#include "trace/formats/http_fields.hpp"
#include "trace/formats/node_names.hpp"
#include "trace/formats/text_layout.hpp"

namespace cachenet {

using Fields = std::span<const std::string_view>;

/// The id of a range or a slice. Its high half is that of the whole object, by which a purge finds
/// it.
ObjectId part_of(ObjectId whole, std::uint64_t which);

/// Makes records of the fields of a line, in any layout. A line may stand for many.
class RecordReader {
public:
    /// The most records of one line: repeats, blocks or slices.
    static constexpr std::uint64_t most_per_line = 10'000'000;

    /// Both must outlive it.
    RecordReader(const TextLayout& layout, const TraceOptions& options);

    /// Returns the line's first record. Throws BadLine.
    TraceRecord read(Fields fields);
    bool has_more() const { return left_ > 0; }
    TraceRecord next();

private:
    /// Empty if the layout or the line has none.
    std::string_view field(Role role) const {
        const std::size_t column = columns_[static_cast<std::size_t>(role)];
        return column < fields_.size() ? fields_[column] : std::string_view{};
    }
    Operation operation_of(std::string_view method, std::string_view target, unsigned status) const;
    Time time();
    ObjectId object(std::string_view target);
    std::uint64_t hash_of_host(std::string_view host);
    NodeId node();
    void take_range(unsigned status);
    void repeat(std::uint64_t count);
    TraceRecord slice() const;

    const TextLayout& layout_;
    const TraceOptions& options_;
    std::array<std::size_t, std::size(role_names)> columns_{};  // Past any line if there is none.
    std::optional<NodeNames> nodes_;
    Fields fields_;

    TraceRecord record_{};
    std::uint64_t left_ = 0;
    std::optional<ByteRange> slices_;  // `first` is the number of the next.

    // A line often has the same as the one before.
    std::string last_stamp_;
    Time last_time_{0};
    std::string last_date_;
    Time last_day_{0};
    std::string last_host_;
    std::uint64_t last_host_hash_ = 0;
    std::string joined_;
};

}  // namespace cachenet
