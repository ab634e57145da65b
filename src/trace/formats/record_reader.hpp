#pragma once

#include "trace/formats/http_fields.hpp"
#include "trace/formats/node_names.hpp"
#include "trace/formats/text_layout.hpp"

namespace cachenet {

using Fields = std::span<const std::string_view>;

/// Returns the id of a range or a slice. Its high half is that of the whole object, by which a
/// purge finds it.
ObjectId part_of(ObjectId whole, std::uint64_t which);

/// A RecordReader makes records from the fields of a line, in any layout. One line may stand for
/// many records.
class RecordReader {
public:
    /// The most records that one line may stand for, as repeats, blocks or slices.
    static constexpr std::uint64_t most_per_line = 10'000'000;

    /// The layout and the options must outlive the reader.
    RecordReader(const TextLayout& layout, const TraceOptions& options);

    /// Returns the line's first record. Throws BadLine.
    TraceRecord read(Fields fields);
    bool has_more() const { return left_ > 0; }
    TraceRecord next();

private:
    /// Returns the field for a role, which is empty if the layout or the line has none.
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
    // The column of each role. An absent role has one past the end of any line.
    std::array<std::size_t, std::size(role_names)> columns_{};
    std::optional<NodeNames> nodes_;
    Fields fields_;

    TraceRecord record_{};
    std::uint64_t left_ = 0;
    // The slices of the line. `first` is the number of the current one.
    std::optional<ByteRange> slices_;

    // The last time, date and host are remembered, since the next line often repeats them.
    std::string last_stamp_;
    Time last_time_{0};
    std::string last_date_;
    Time last_day_{0};
    std::string last_host_;
    std::uint64_t last_host_hash_ = 0;
    std::string joined_;
};

}  // namespace cachenet
