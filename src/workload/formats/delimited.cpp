#include "workload/formats/delimited.hpp"

#include <cmath>
#include <map>

#include <fmt/core.h>

#include "cachenet/core/error.hpp"
#include "core/hash.hpp"
#include "core/text.hpp"
#include "io/fields.hpp"
#include "workload/formats/table_layout.hpp"

namespace cachenet {
namespace {

/// A number stands for itself, and any other text for its hash. "007" is not the number 7.
ObjectId object_named(std::string_view text) {
    const auto number = text.size() > 1 && text[0] == '0' ? std::nullopt : parse_unsigned(text);
    return ObjectId{number ? *number : hash_text(text)};
}

class DelimitedDecoder final : public TraceDecoder {
public:
    DelimitedDecoder(const TraceOptions& options, char delimiter)
        : layout_(find_layout(options, delimiter)),
          lines_(options.path),
          splitter_(delimiter),
          time_unit_(options.time_unit) {
        for (std::size_t i = 0; layout_.node && i < options.node_names.size(); ++i) {
            nodes_.emplace(options.node_names[i], options.nodes[i]);
        }
        if (layout_.has_header) next_record_line(lines_);
        refuse_cut_off_end();
    }

    std::size_t read(std::span<Message> records) override {
        std::size_t filled = 0;
        for (; filled < records.size(); ++filled) {
            const auto line = next_record_line(lines_);
            if (!line) break;
            records[filled] = decode(*line);
        }
        return filled;
    }

    bool has_times() const override { return layout_.time.has_value(); }
    bool has_sizes() const override { return layout_.size.has_value(); }
    double share_read() const override { return lines_.file().share_read(); }
    std::string description() const override { return layout_.description; }

private:
    /// Finds a file that stops in the middle of a record now, and not after simulating the rest.
    void refuse_cut_off_end() {
        const std::string last = lines_.unended_last_line();
        if (trimmed(last).empty() || is_comment(last)) return;
        if (splitter_.split(last) && splitter_.fields().size() >= layout_.fields) return;
        while (lines_.next()) {
        }
        lines_.fail(
            fmt::format("cut off: the last line, {}, is not a whole record", excerpt(last)));
    }

    Message decode(std::string_view line) {
        if (!splitter_.split(line)) lines_.fail("a quoted field is not closed where it ends");
        const std::span<const std::string_view> fields = splitter_.fields();
        if (fields.size() != layout_.fields) {
            lines_.fail(fmt::format("{}, where the first line has {}",
                                    counted(fields.size(), "field"), layout_.fields));
        }
        if (fields[layout_.object].empty()) lines_.fail("the object's field is empty");
        return make_request(layout_.time ? time_in(fields[*layout_.time]) : Time{0},
                            {object_named(fields[layout_.object]),
                             layout_.size ? size_in(fields[*layout_.size]) : 1},
                            layout_.node ? node_in(fields[*layout_.node]) : no_node, true);
    }

    Time time_in(std::string_view field) const {
        const auto latest = static_cast<std::uint64_t>(latest_time / time_unit_);
        if (const auto whole = parse_unsigned(field); whole && *whole < latest) {
            return time_unit_ * static_cast<std::int64_t>(*whole);
        }
        const auto real = parse_real(field);
        if (!real) lines_.fail(fmt::format("the time {} is not a number", excerpt(field)));
        if (std::abs(*real) >= static_cast<double>(latest)) {
            lines_.fail(
                fmt::format("the time {} is past 146 years; if it counts a smaller unit, "
                            "set workload.time_unit, for example to \"1 ms\"",
                            excerpt(field)));
        }
        return Time{std::llround(*real * static_cast<double>(time_unit_.count()))};
    }

    Bytes size_in(std::string_view field) const {
        if (const auto whole = parse_unsigned(field); whole && *whole <= largest_object)
            return *whole;
        if (field.empty() || field == "-") return 0;
        // "512.0" is a size, but "1.000" may be a thousand.
        if (field.ends_with(".0")) return size_in(field.substr(0, field.size() - 2));
        lines_.fail(fmt::format("the size {} is not a whole number of bytes", excerpt(field)));
    }

    NodeId node_in(std::string_view field) const {
        const auto found = nodes_.find(field);
        if (found != nodes_.end()) return found->second;
        lines_.fail(fmt::format("{} is not a requesting node; those have names such as {}",
                                excerpt(field), excerpt(nodes_.begin()->first)));
    }

    TableLayout layout_;
    LineReader lines_;
    FieldSplitter splitter_;
    Time time_unit_;
    std::map<std::string, NodeId, std::less<>> nodes_;
};

}  // namespace

bool looks_like_text(const TraceOptions& /*options*/, std::string_view head) {
    return head.find('\0') == std::string_view::npos;
}

bool looks_like_table(const TraceOptions& options, std::string_view head) {
    return looks_like_text(options, head) && find_delimiter(options) != FieldSplitter::whole_line;
}

std::unique_ptr<TraceDecoder> open_table(const TraceOptions& options) {
    return std::make_unique<DelimitedDecoder>(options, find_delimiter(options));
}

std::unique_ptr<TraceDecoder> open_id_list(const TraceOptions& options) {
    return std::make_unique<DelimitedDecoder>(options, FieldSplitter::whole_line);
}

}  // namespace cachenet
