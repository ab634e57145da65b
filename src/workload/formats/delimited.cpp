#include "workload/formats/delimited.hpp"

#include <map>

#include <fmt/format.h>

#include "core/text.hpp"
#include "workload/formats/table_layout.hpp"
#include "workload/formats/text_fields.hpp"

namespace cachenet {
namespace {

class DelimitedDecoder final : public LineDecoder {
public:
    DelimitedDecoder(const TraceOptions& options, char delimiter)
        : LineDecoder(options, delimiter),
          layout_(find_layout(options, delimiter)),
          splitter_(delimiter),
          numbers_(layout_.fields),
          latest_(static_cast<std::uint64_t>(latest_time / layout_.time_unit)) {
        for (std::size_t i = 0; layout_.node && i < options.node_names.size(); ++i) {
            nodes_.emplace(options.node_names[i], options.nodes[i]);
            if (csv_field(options.node_names[i]).starts_with('\''))
                nodes_.emplace("'" + options.node_names[i], options.nodes[i]);
        }
        while (lines_.line_number() < layout_.lines_before && lines_.next()) {
        }
        refuse_cut_off_end();
    }

    std::size_t read(std::span<Message> records) override {
        const bool may_be_simple =
            !layout_.node && !layout_.date && !layout_.is_twitter && layout_.size_unit == 1;
        return read_lines(records, [&](std::string_view line, Message& record) {
            return (may_be_simple && decode_simple(line, record)) || decode(line, record);
        });
    }

    bool has_times() const override { return layout_.time.has_value(); }
    bool has_sizes() const override { return layout_.size.has_value(); }
    bool has_nodes() const override { return layout_.node.has_value(); }
    std::string description() const override {
        return with_coding(layout_.name, lines_.file()) + layout_.description;
    }

private:
    static constexpr std::uint64_t no_number = ~std::uint64_t{0};

    /// Finds a file that stops in the middle of a record now, and not after simulating the rest.
    void refuse_cut_off_end() {
        const std::string last = lines_.unended_last_line();
        if (is_filler(last) ||
            (splitter_.split(last) && splitter_.fields().size() >= needed_fields()))
            return;
        while (lines_.next()) {
        }
        lines_.fail(
            fmt::format("cut off: the last line, {}, is not a whole record", excerpt(last)));
    }

    /// A header may end in a delimiter where its records do not.
    std::size_t needed_fields() const {
        std::size_t count = layout_.fields;
        while (count > 1 && count <= layout_.header.size() && layout_.header[count - 1].empty() &&
               count - 1 > std::max({layout_.object, layout_.time.value_or(0),
                                     layout_.size.value_or(0), layout_.node.value_or(0)}))
            --count;
        return count;
    }

    /// In one pass, for a line without quotes or spare blanks whose fields of interest are whole
    /// numbers.
    bool decode_simple(std::string_view line, Message& record) {
        const char* at = line.data();
        const char* const end = at + line.size();
        const char delimiter = delimiter_;
        bool is_over = false;
        for (std::uint64_t& number : numbers_) {
            if (is_over) return false;
            const char* const start = at;
            std::uint64_t value = 0;
            for (unsigned digit = 0;
                 at != end && (digit = static_cast<unsigned char>(*at) - '0') < 10; ++at)
                value = 10 * value + digit;
            const std::size_t digits = at - start;
            const bool is_number = digits - 1 < 19 && (*start != '0' || digits == 1) &&
                                   (at == end || *at == delimiter);
            for (; at != end && *at != delimiter; ++at) {
                if (*at == '"' || *at == '\t') return false;
            }
            if (at == start && delimiter == FieldSplitter::blanks) return false;
            number = is_number ? value : no_number;
            is_over = at == end;
            at += is_over ? 0 : 1;
        }
        const std::uint64_t time = layout_.time ? numbers_[*layout_.time] : 0;
        const Bytes size = layout_.size ? numbers_[*layout_.size] : 1;
        const std::uint64_t object = numbers_[layout_.object];
        record =
            make_request(layout_.time_unit * static_cast<std::int64_t>(std::min(time, latest_)),
                         {ObjectId{object}, size}, no_node, true);
        return is_over && time < latest_ && size <= largest_object && object != no_number;
    }

    bool decode(std::string_view line, Message& record) {
        if (line.find('\0') != std::string_view::npos)
            lines_.fail("has a zero byte; the file is damaged");
        if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);  // Files were joined.
        if (layout_.is_twitter) return decode_twitter(line, record);
        if (!splitter_.split(line)) lines_.fail("a quoted field is not closed where it ends");
        std::span<const std::string_view> fields = splitter_.fields();
        while (fields.size() > layout_.fields && fields.back().empty())
            fields = fields.first(fields.size() - 1);
        if (fields.size() != layout_.fields &&
            (fields.size() > layout_.fields || fields.size() < needed_fields())) {
            lines_.fail(fmt::format("{}, where the {} {}", counted(fields.size(), "field"),
                                    layout_.header.empty() ? "other lines have" : "header has",
                                    layout_.fields));
        }
        if (std::equal(fields.begin(), fields.end(), layout_.header.begin(), layout_.header.end()))
            return false;
        Time time = layout_.time
                        ? time_in(fields[*layout_.time], layout_.time_unit, layout_.date_order)
                        : Time{0};
        if (layout_.date)
            time += time_in(fields[*layout_.date], layout_.time_unit, layout_.date_order);
        record =
            make_request(time,
                         {object_in(fields[layout_.object]),
                          layout_.size ? size_in(fields[*layout_.size], layout_.size_unit) : 1},
                         layout_.node ? node_in(fields[*layout_.node]) : no_node, true);
        return true;
    }

    /// Time, key, key size, value size, client, operation and time to live.
    bool decode_twitter(std::string_view line, Message& record) const {
        std::string_view last[5];
        for (std::string_view& field : last) {
            const std::size_t comma = line.rfind(',');
            if (comma == std::string_view::npos || comma == line.find(','))
                lines_.fail("has fewer than the 7 fields of Twitter's trace");
            field = trimmed(line.substr(comma + 1));
            line = line.substr(0, comma);
        }
        const std::size_t comma = line.find(',');
        record = make_request(
            time_in(trimmed(line.substr(0, comma)), layout_.time_unit, layout_.date_order),
            {object_in(line.substr(comma + 1)),
             std::min(size_in(last[4]) + size_in(last[3]), largest_object)},
            no_node, true);
        return true;
    }

    NodeId node_in(std::string_view field) const {
        auto found = nodes_.find(field);
        if (found == nodes_.end()) found = nodes_.find(from_code_page(field));
        if (found != nodes_.end()) return found->second;
        lines_.fail(
            fmt::format("{} is not a requesting node; those have names such as {}. To deal the "
                        "records out in turn, give workload.columns without a node",
                        excerpt(field), excerpt(nodes_.begin()->first)));
    }

    TableLayout layout_;
    FieldSplitter splitter_;
    std::vector<std::uint64_t> numbers_;  // By field.
    std::uint64_t latest_;                // In the unit of the times.
    std::map<std::string, NodeId, std::less<>> nodes_;
};

}  // namespace

bool looks_like_table(const TraceOptions& options, std::string_view /*head*/) {
    return find_delimiter(options.path) != FieldSplitter::whole_line;
}

std::unique_ptr<TraceDecoder> open_table(const TraceOptions& options) {
    return std::make_unique<DelimitedDecoder>(options, find_delimiter(options.path));
}

std::unique_ptr<TraceDecoder> open_id_list(const TraceOptions& options) {
    return std::make_unique<DelimitedDecoder>(options, FieldSplitter::whole_line);
}

}  // namespace cachenet
