#include <fmt/format.h>

#include "core/text.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/known_fields.hpp"
#include "trace/formats/table_layout.hpp"
#include "trace/formats/text_decoder.hpp"

namespace cachenet {
namespace {

class DelimitedDecoder final : public TextDecoder {
public:
    DelimitedDecoder(const TraceInput& input, const std::string& separator,
                     const KnownLayout* known = nullptr)
        : TextDecoder(input), splitter_(separator) {
        TextLayout layout;
        layout.delimiter = separator.size() == 1 ? separator.front() : '|';
        const SampleRows sample = find_header(layout, input, splitter_);
        layout.name = layout.fields == 1 ? "one id per line" : "csv";
        if (known != nullptr && (layout.header.empty() || known->name == options_.format))
            take_columns_of(*known, layout, sample);
        complete(layout, sample, input);
        use(std::move(layout));

        least_fields_ = layout_.fields_used();
        has_long_keys_ = layout_.known != nullptr && layout_.known->has_commas_in_keys &&
                         layout_.delimiter == ',';
        usual_fields_ = layout_.fields;
        for (const Row& row : std::span(sample.rows).first(sample.rows.size() - 1))
            usual_fields_ = std::max(std::min(usual_fields_, row.fields.size()), least_fields_);
        const auto count =
            std::ranges::count_if(layout_.columns, [](auto one) { return one.has_value(); });
        is_simple_ = count == 1 + (traits_.has_times ? 1 : 0) + (traits_.has_sizes ? 1 : 0) &&
                     layout_.qualifiers.empty() && layout_.size_unit == 1 && !traits_.is_mixed &&
                     separator.size() == 1 && !is_wrapped() && !options_.needs_urls();
        numbers_.resize(layout_.fields);
        unit_ = layout_.time_unit.value_or(Time{1});
        latest_ = static_cast<std::uint64_t>(latest_time / unit_);
        if (!layout_.is_web_log && !is_wrapped()) refuse_cut_off_end();
    }

    std::size_t read(std::span<TraceRecord> records) override {
        if (!is_simple_) return TextDecoder::read(records);
        return read_lines(records, [&](std::string_view line, TraceRecord& record) {
            return decode_simple(line, record);
        });
    }

private:
    static constexpr std::uint64_t no_number = ~std::uint64_t{0};

    /// Gives the layout a known one's number of columns. Refuses a table that is not in the layout
    /// that the scenario names.
    static void take_columns_of(const KnownLayout& known, TextLayout& layout,
                                const SampleRows& sample) {
        layout.known = &known;
        if (known.columns.empty() || layout_with_keys(layout.header) == &known) return;
        const std::size_t columns = names_of_columns(known).size();
        if (known.has_counts_of_blocks && layout.fields < 2)
            sample.fail("a row needs a first block and a count");
        if (!known.has_counts_of_blocks && !has_columns_of(known, sample.rows))
            sample.fail(fmt::format("is not {}, whose columns are {}", known.title, known.columns));
        for (const Row& row : sample.rows)
            layout.fields = std::max(layout.fields, std::min(row.fields.size(), columns));
        if (known.has_commas_in_keys) layout.fields = columns;
    }

    /// Finds a file that stops in the middle of a record now, and not after simulating the rest.
    void refuse_cut_off_end() {
        const std::string last = lines_.unended_last_line();
        if (is_filler(last) || (splitter_.split(last) && is_whole(splitter_.fields(), true)))
            return;
        while (lines_.next()) {
        }
        lines_.fail(
            fmt::format("cut off: the last line, {}, is not a whole record", excerpt(last)));
    }

    /// A row may lack the columns at its end that are not used, and a delete its size.
    bool is_whole(Fields fields, bool is_unended) const {
        if (fields.size() >= (is_unended ? usual_fields_ : least_fields_)) return true;
        const auto has = [&](Role role) { return layout_[role].value_or(0) < fields.size(); };
        const auto operation = layout_[Role::operation];
        return operation && has(Role::operation) && has(Role::object) && has(Role::time) &&
               store_operation(fields[*operation]).value_or(Operation::read) != Operation::read;
    }

    /// Decodes a line in one pass, if it has no quotes or spare blanks and its used fields are
    /// whole numbers. Returns false for any other line.
    bool decode_simple(std::string_view line, TraceRecord& record) {
        const char* at = line.data();
        const char* const end = at + line.size();
        const char delimiter = layout_.delimiter;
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
        const auto number_for = [&](Role role, std::uint64_t otherwise) {
            const std::optional<std::size_t>& column = layout_[role];
            return column ? numbers_[*column] : otherwise;
        };
        const std::uint64_t time = number_for(Role::time, 0);
        const Bytes size = number_for(Role::size, 1);
        const std::uint64_t object = number_for(Role::object, no_number);
        record = request_record(unit_ * static_cast<std::int64_t>(std::min(time, latest_)),
                                {ObjectId{object}, size});
        return is_over && time < latest_ && size <= largest_object && object != no_number;
    }

    Fields split(std::string_view line) override {
        if (has_long_keys_) return split_twitter_line(line);
        if (!splitter_.split(line)) throw BadLine("a quoted field is not closed where it ends");
        Fields fields = splitter_.fields();
        while (fields.size() > layout_.fields && fields.back().empty())
            fields = fields.first(fields.size() - 1);
        // Under a header, one more field is most likely a delimiter within another.
        const bool is_too_long =
            fields.size() > layout_.fields && (!layout_.header.empty() || layout_.fields == 1);
        if (is_too_long || !is_whole(fields, lines_.is_unended())) {
            throw BadLine(fmt::format("{}, where the {} {}", counted(fields.size(), "field"),
                                      layout_.header.empty() ? "other lines have" : "header has",
                                      layout_.fields));
        }
        return std::ranges::equal(fields, layout_.header) ? Fields{} : fields;
    }

    /// Splits a line of Twitter's trace: time, key, key size, value size, client, operation and
    /// TTL. A key may hold commas.
    Fields split_twitter_line(std::string_view line) {
        for (std::size_t field = 6; field > 1; --field) {
            const std::size_t comma = line.rfind(',');
            if (comma == std::string_view::npos || comma == line.find(','))
                throw BadLine("has fewer than the 7 fields of Twitter's trace");
            twitter_fields_[field] = trimmed(line.substr(comma + 1));
            line = line.substr(0, comma);
        }
        twitter_fields_[0] = trimmed(line.substr(0, line.find(',')));
        twitter_fields_[1] = line.substr(line.find(',') + 1);
        return twitter_fields_;
    }

    FieldSplitter splitter_;
    std::size_t least_fields_ = 1;
    std::size_t usual_fields_ = 1;  // The fewest fields that any of the first rows has.
    std::array<std::string_view, 7> twitter_fields_;
    bool has_long_keys_ = false;  // Whether a key may hold the delimiter.
    bool is_simple_ = false;
    std::vector<std::uint64_t> numbers_;  // By field.
    Time unit_{1};
    std::uint64_t latest_ = 0;  // The latest time allowed, as a multiple of `unit_`.
};

std::string separator_of(const TraceInput& input) {
    return input.options.separator.empty() ? std::string(1, find_delimiter(input.long_sample()))
                                           : input.options.separator;
}

/// Returns the known layout whose columns a table has, with the separator at which it has them. A
/// log's user agents are full of other delimiters, so each is tried.
std::pair<const KnownLayout*, std::string> known_table_of(const TraceInput& input) {
    const KnownLayout* named = known_layout(input.options.format);
    std::vector<std::string> separators{input.options.separator};
    if (input.options.separator.empty()) separators = {"\t", "|", ",", ";", " "};
    for (const std::string& separator : separators) {
        const std::vector<Row> rows = rows_of(input.sample(), FieldSplitter(separator), 20);
        for (const KnownLayout& known : known_layouts()) {
            if ((named != nullptr ? named == &known : !known.is_doubtful) &&
                has_columns_of(known, rows))
                return {&known, separator};
        }
    }
    return {named, separator_of(input)};
}

}  // namespace

bool looks_like_table(const TraceInput& input) {
    return separator_of(input).front() != FieldSplitter::whole_line;
}

std::unique_ptr<TraceDecoder> open_table(const TraceInput& input) {
    const auto [known, separator] = known_table_of(input);
    return std::make_unique<DelimitedDecoder>(input, separator, known);
}

std::unique_ptr<TraceDecoder> open_id_list(const TraceInput& input) {
    return std::make_unique<DelimitedDecoder>(input, std::string(1, FieldSplitter::whole_line));
}

}  // namespace cachenet
