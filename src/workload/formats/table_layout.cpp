#include "workload/formats/table_layout.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "io/fields.hpp"

namespace cachenet {
namespace {

using Row = std::vector<std::string>;

/// The first rows of a file.
struct Sample {
    std::vector<Row> rows;
    std::string place;  // The file and the first row's line.

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(fmt::format("{}: {}", place, cause));
    }
};

Sample read_sample(const TraceOptions& options, char delimiter) {
    constexpr std::size_t enough = 20;
    Sample sample{{}, options.path.string()};
    LineReader lines(options.path);
    FieldSplitter splitter(delimiter);
    for (auto line = next_record_line(lines); line && sample.rows.size() < enough;
         line = next_record_line(lines)) {
        if (sample.rows.empty()) sample.place += fmt::format(":{}", lines.line_number());
        if (!splitter.split(*line)) break;  // The decoder will say so, if it matters.
        sample.rows.emplace_back(splitter.fields().begin(), splitter.fields().end());
    }
    return sample;
}

std::optional<std::size_t> position_in(const Row& header, std::string_view name) {
    const auto is_it = [&](const std::string& field) {
        return lower_case(field) == lower_case(trimmed(name));
    };
    const auto found = std::find_if(header.begin(), header.end(), is_it);
    return found == header.end() ? std::nullopt : std::optional(found - header.begin());
}

/// A header has text above a column of numbers, or one of our own column names.
bool begins_with_header(const Sample& sample) {
    const Row& first = sample.rows.front();
    for (std::size_t column = 0; column < first.size(); ++column) {
        const auto is_number = [=](const Row& row) {
            return column >= row.size() || parse_real(row[column]).has_value();
        };
        if (!first[column].empty() && !is_number(first) && sample.rows.size() > 1 &&
            std::all_of(sample.rows.begin() + 1, sample.rows.end(), is_number)) {
            return true;
        }
    }
    return position_in(first, "object").has_value();
}

std::optional<std::size_t> locate(const Column& column, const Sample& sample, bool has_header) {
    const Row& first = sample.rows.front();
    if (const auto* number = std::get_if<std::size_t>(&column)) {
        if (*number <= first.size()) return *number - 1;
        sample.fail(fmt::format("workload.columns names column {}, but there are only {}", *number,
                                first.size()));
    }
    const auto* name = std::get_if<std::string>(&column);
    if (name == nullptr) return std::nullopt;
    if (!has_header) sample.fail("columns can go by name only in a file with a header");
    const auto position = position_in(first, *name);
    if (!position) {
        sample.fail(fmt::format("no column {}; choose {}", excerpt(*name), alternatives(first)));
    }
    if (position_in({first.begin() + *position + 1, first.end()}, *name)) {
        sample.fail(fmt::format("two columns are named {}; give its number", excerpt(*name)));
    }
    return position;
}

/// The columns of a file for which the scenario names none.
TraceColumns evident_columns(const Sample& sample, bool has_header) {
    const Row& first = sample.rows.front();
    if (first.size() == 1) return {.object = std::size_t{1}};
    const auto named = [&](const char* name) {
        return has_header && position_in(first, name) ? Column{name} : Column{};
    };
    if (named("object") == Column{}) {
        sample.fail(fmt::format(
            "cannot tell which of {} columns ({}) is the object; add to [workload] a line such as "
            "columns = {{ time = 1, object = {}, size = 3 }}",
            first.size(), alternatives(first), has_header ? excerpt(first.back()) : "2"));
    }
    return {named("time"), named("object"), named("size"), named("node")};
}

std::string describe(const TableLayout& layout, const Row& first) {
    std::string text = layout.fields == 1 ? "one id per line" : "csv";
    const auto add = [&](std::string_view role, std::optional<std::size_t> field) {
        if (!field || (layout.fields == 1 && !layout.has_header)) return;
        text += layout.has_header ? fmt::format(", {} under {}", role, excerpt(first[*field]))
                                  : fmt::format(", {} in column {}", role, *field + 1);
    };
    add("time", layout.time);
    add("object", layout.object);
    add("size", layout.size);
    add("node", layout.node);
    return text;
}

}  // namespace

bool is_comment(std::string_view line) {
    // What a spreadsheet writes for a failed formula is a damaged record.
    for (const char* error : {"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}) {
        if (line.starts_with(error) && line.find_first_of("0123456789") != std::string_view::npos)
            return false;
    }
    return line.starts_with('#');
}

std::optional<std::string_view> next_record_line(LineReader& lines) {
    while (const auto line = lines.next()) {
        const std::size_t first = line->find_first_not_of(" \t,;");
        if (first != std::string_view::npos && !is_comment(*line)) return line;
    }
    return std::nullopt;
}

char find_delimiter(const TraceOptions& options) {
    for (const char delimiter : {'\t', ';', ',', '|', FieldSplitter::blanks}) {
        const std::vector<Row> rows = read_sample(options, delimiter).rows;
        const auto is_split = [](const Row& row) { return row.size() > 1; };
        if (2 * std::count_if(rows.begin(), rows.end(), is_split) > std::ssize(rows))
            return delimiter;
    }
    return FieldSplitter::whole_line;
}

TableLayout find_layout(const TraceOptions& options, char delimiter) {
    const Sample sample = read_sample(options, delimiter);
    if (sample.rows.empty()) sample.fail("the trace does not begin with a record");
    const TraceColumns& given = options.columns;
    const auto by_name = [](const Column& column) {
        return std::holds_alternative<std::string>(column);
    };
    const bool names_given =
        by_name(given.time) || by_name(given.object) || by_name(given.size) || by_name(given.node);

    TableLayout layout{.delimiter = delimiter, .fields = sample.rows.front().size()};
    layout.has_header = options.header.value_or(names_given || begins_with_header(sample));
    const TraceColumns columns =
        given == TraceColumns{} ? evident_columns(sample, layout.has_header) : given;
    layout.object = locate(columns.object, sample, layout.has_header).value_or(0);
    layout.time = locate(columns.time, sample, layout.has_header);
    layout.size = locate(columns.size, sample, layout.has_header);
    if (!options.ignores_nodes) layout.node = locate(columns.node, sample, layout.has_header);
    layout.description = describe(layout, sample.rows.front());
    return layout;
}

}  // namespace cachenet
