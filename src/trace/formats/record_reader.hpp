#pragma once

#include "trace/formats/http_fields.hpp"
#include "trace/formats/known_layouts.hpp"
#include "trace/formats/node_names.hpp"
#include "trace/formats/text_layout.hpp"
#include "trace/formats/text_memo.hpp"
#include "trace/formats/time_reader.hpp"
#include "trace/formats/url_reader.hpp"
#include "trace/formats/wrappers.hpp"

namespace cachenet {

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
    TraceRecord read(Fields fields, const UnwrappedLine& line);
    bool has_more() const { return left_ > 0; }
    TraceRecord next();

private:
    /// Returns the field for a role, which is empty if the layout or the line has none.
    std::string_view field(Role role) const {
        const std::size_t column = columns_[static_cast<std::size_t>(role)];
        return column < fields_.size() ? fields_[column] : std::string_view{};
    }
    bool has_any(std::span<const ColumnShape> signs) const;
    std::string_view method() const;
    unsigned status() const;
    Operation operation_of(std::string_view method, std::string_view target, unsigned status) const;
    Operation operation_of_store() const;
    CacheStatus cache_status();
    CacheStatus meaning_of_cache_status(std::string_view text) const;
    /// Returns the TTL that the line gives.
    std::optional<Time> ttl() const;
    /// Whether the log says that a response with a cacheable status was not to be stored.
    bool is_logged_pass(CacheStatus logged) const;
    Time time(const UnwrappedLine& line);
    ObjectId object(std::string_view target);
    std::uint64_t hash_of_client() const;
    NodeId node(const UnwrappedLine& line);
    /// Returns 206 if the response is partial, which a log without statuses tells by its range.
    unsigned status_for_range(unsigned status) const;
    void take_range(unsigned status);
    void take_whole_object();
    /// Returns what a partial response shows the size of its object to be at least.
    Bytes least_whole_size() const;
    /// Calls `TraceOptions::on_request`.
    void report(const TraceRecord& record, bool is_further_slice) const;
    void repeat(std::uint64_t count);
    TraceRecord slice() const;

    const TextLayout& layout_;
    const TraceOptions& options_;
    const KnownLayout& known_;  // For an unknown layout, it is an entry that says nothing.
    // The column of each role. An absent role has one past the end of any line.
    std::array<std::size_t, std::size(role_names)> columns_{};
    std::optional<NodeNames> nodes_;
    std::optional<UrlReader> urls_;
    Fields fields_;

    TraceRecord record_{};
    // The next three say what the line has, before rules and ranges have changed its record.
    Bytes sent_ = 0;
    bool is_partial_ = false;
    bool is_logged_pass_ = false;
    std::uint64_t left_ = 0;
    // The slices of the line. `first` is the number of the current one.
    std::optional<ByteRange> slices_;

    TimeReader times_;
    TimeReader days_;
    TextMemo<CacheStatus> statuses_;
    TextMemo<std::uint64_t> hashes_of_hosts_;
    std::string joined_;
};

}  // namespace cachenet
