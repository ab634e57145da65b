#include "workload/formats/table_layout.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/table.hpp"
#include "workload/formats/column_names.hpp"

namespace cachenet {
namespace {

using Fields = std::vector<std::string>;

bool is_figure(const std::string& field) {
    return parse_real(plain_number(field, ',').value_or("")) ||
           parse_date(field, DateOrder::day_first) || parse_date(field, DateOrder::month_first);
}

std::vector<std::size_t> positions_in(const Fields& header, std::string_view name) {
    std::vector<std::size_t> found;
    const auto simplified = [](std::string_view text) {
        return plain_name(text).empty() ? std::string(trimmed(text)) : plain_name(text);
    };
    for (std::size_t i = 0; i < header.size(); ++i) {
        if (simplified(header[i]) == simplified(name)) found.push_back(i);
    }
    return found;
}

class LayoutFinder {
public:
    LayoutFinder(const TraceOptions& options, char delimiter)
        : options_(options),
          delimiter_(delimiter),
          rows_(first_rows(options.path, delimiter, 1000)) {}

    TableLayout find() {
        if (rows_.empty()) throw InputError(options_.path.string() + ": the trace has no records");
        find_header();
        layout_.name = layout_.fields == 1 ? "one id per line" : "csv";
        if (options_.columns != TraceColumns{}) {
            take_given_columns();
        } else if (layout_.fields > 1) {
            layout_.header.empty() ? recognise_layout() : take_named_columns();
        }
        if (options_.ignores_nodes) layout_.node.reset();
        if (layout_.time) find_time_form(*layout_.time);
        if (layout_.size && !layout_.header.empty())
            layout_.size_unit =
                std::max<Bytes>(unit_in_name(Role::size, layout_.header[*layout_.size]), 1);
        describe();
        return layout_;
    }

private:
    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(fmt::format("{}:{}: {}", options_.path.string(), first_line_, cause));
    }

    [[noreturn]] void ask_for_columns(std::string_view what, std::size_t guess) const {
        const bool named = !layout_.header.empty();
        Fields shown = named ? layout_.header : rows_.front().fields;
        shown.resize(std::min<std::size_t>(shown.size(), 12));
        const auto column = [&](Role role, std::size_t otherwise) {
            const std::vector<std::size_t> found = columns_named_for(role, layout_.header);
            const std::size_t number =
                std::min(found.empty() ? otherwise : found.front(), layout_.fields - 1);
            return named ? excerpt(layout_.header[number]) : std::to_string(number + 1);
        };
        fail(
            fmt::format("cannot tell which of {} columns ({}) is the {}; add to [workload] a line "
                        "such as columns = {{ time = {}, object = {}, size = {} }}",
                        layout_.fields, alternatives(shown), what, column(Role::time, 0),
                        column(Role::object, guess), column(Role::size, 2)));
    }

    /// Whether `holds(field)` for all of a column from the row `first` on, and there are some.
    bool all_below(std::size_t first, std::size_t column, const auto& holds) const {
        const auto end = rows_.begin() + std::min(rows_.size(), first + 30);
        return first < rows_.size() && std::all_of(rows_.begin() + first, end, [&](const Row& row) {
                   return column >= row.fields.size() || holds(row.fields[column]);
               });
    }

    bool is_header(std::size_t row) const {
        const Fields& fields = rows_[row].fields;
        if (const auto* name = std::get_if<std::string>(&options_.columns.object))
            return !positions_in(fields, *name).empty();
        if (std::any_of(fields.begin(), fields.end(), is_figure)) return false;
        if (fields.size() > 1 &&
            std::count(fields.begin(), fields.end(), "") + 1 >= std::ssize(fields) &&
            columns_named_for(Role::object, fields).empty())
            return false;
        for (std::size_t column = 0; column < fields.size(); ++column) {
            if (!fields[column].empty() && all_below(row + 1, column, is_figure)) return true;
        }
        // Among text ids, one such as "/path" is no header.
        const auto is_word = [](const std::string& field) {
            return field.find_first_of("/.:") == std::string::npos;
        };
        return !columns_named_for(Role::object, fields).empty() &&
               std::all_of(fields.begin(), fields.end(), is_word);
    }

    /// Sets the number of fields, and leaves only records in `rows_`.
    void find_header() {
        constexpr std::size_t most_titles = 10;
        std::map<std::size_t, std::size_t> rows_by_width;
        for (const Row& row : rows_) ++rows_by_width[std::max<std::size_t>(row.fields.size(), 1)];
        layout_.fields =
            std::max_element(rows_by_width.rbegin(), rows_by_width.rend(),
                             [](const auto& a, const auto& b) { return a.second < b.second; })
                ->first;

        const auto could_be_title = [&](std::size_t row) {
            const Fields& fields = rows_[row].fields;
            const auto filled = fields.size() - std::count(fields.begin(), fields.end(), "");
            if (layout_.fields == 1) return filled == 0 || !is_figure(fields[0]);
            return (filled < layout_.fields || fields.size() != layout_.fields) &&
                   (fields.empty() || !is_figure(fields[0]));
        };
        std::size_t first = 0;
        std::optional<std::size_t> header;
        for (; first < std::min(rows_.size() - 1, most_titles) && !header; ++first) {
            if (rows_[first].fields.size() >= std::min<std::size_t>(layout_.fields, 2) &&
                options_.header != false && is_header(first))
                header = first;
            if (!header && !could_be_title(first)) break;
        }
        if (!header && (rows_.size() == 1 || first == rows_.size() - 1) &&
            options_.header != false && is_header(first))
            header = first++;
        if (!header && layout_.fields == 1) first = 0;
        if (!header && options_.header == true) header = first++;
        first_line_ = rows_[std::min(header.value_or(first), rows_.size() - 1)].line;
        if (header) {
            layout_.header = rows_[*header].fields;
            if (layout_.header.empty()) fail("a quoted field is not closed where it ends");
            layout_.fields = layout_.header.size();
        }
        titles_ = header.value_or(first);
        layout_.lines_before = first == 0 ? 0 : rows_[first - 1].line;
        rows_.erase(rows_.begin(), rows_.begin() + first);
    }

    std::optional<std::size_t> locate(const Column& column) const {
        if (const auto* number = std::get_if<std::size_t>(&column)) {
            if (*number <= layout_.fields) return *number - 1;
            fail(fmt::format("workload.columns names column {}, but there are only {}", *number,
                             layout_.fields));
        }
        const auto* name = std::get_if<std::string>(&column);
        if (name == nullptr) return std::nullopt;
        const Fields& names = layout_.header.empty() ? rows_.front().fields : layout_.header;
        const std::vector<std::size_t> found = positions_in(layout_.header, *name);
        if (found.empty())
            fail(fmt::format("no column {}; the first row has {}", excerpt(*name),
                             alternatives(names)));
        if (found.size() > 1)
            fail(fmt::format("two columns are named {}; give its number", excerpt(*name)));
        return found.front();
    }

    void take_given_columns() {
        layout_.object = locate(options_.columns.object).value_or(0);
        layout_.time = locate(options_.columns.time);
        layout_.size = locate(options_.columns.size);
        layout_.node = locate(options_.columns.node);
    }

    void take_named_columns() {
        const auto only = [&](Role role, const char* what) -> std::optional<std::size_t> {
            std::vector<std::size_t> found = columns_named_for(role, layout_.header);
            if (found.size() == 2)
                std::erase_if(found, [&](std::size_t column) {
                    return plain_name(layout_.header[column]) == "date";
                });
            if (found.size() > 1) ask_for_columns(what, found.back());
            return found.empty() ? std::nullopt : std::optional(found.front());
        };
        const std::optional<std::size_t> object = only(Role::object, "object");
        layout_.time = only(Role::time, "time");
        layout_.size = only(Role::size, "size");
        if (options_.nodes.size() > 1) layout_.node = only(Role::node, "node");
        // A database numbers its rows under "id".
        std::uint64_t next = rows_.empty() || !object || *object >= rows_[0].fields.size()
                                 ? 0
                                 : parse_unsigned(rows_[0].fields[*object]).value_or(0);
        const std::size_t used =
            1 + (layout_.time ? 1 : 0) + (layout_.size ? 1 : 0) + (layout_.node ? 1 : 0);
        if (!object || (used < layout_.fields && plain_name(layout_.header[*object]) == "id" &&
                        all_below(0, *object, [&](const std::string& field) {
                            return parse_unsigned(field) == next++;
                        }))) {
            ask_for_columns("object", layout_.fields - 1);
        }
        layout_.object = *object;
    }

    /// Whole numbers, of which the first never falls and the third goes with the second.
    bool is_time_id_size() const {
        std::map<std::string, std::string> sizes;
        std::size_t repeats = 0;
        std::size_t oddities = 0;
        double time = 0;
        for (const Row& row : rows_) {
            if (row.fields.size() < 3 || !parse_real(row.fields[0]) ||
                !parse_unsigned(row.fields[2]))
                continue;
            oddities += *parse_real(row.fields[0]) < std::exchange(time, *parse_real(row.fields[0]))
                            ? 1
                            : 0;
            const auto [known, is_new] = sizes.try_emplace(row.fields[1], row.fields[2]);
            repeats += is_new ? 0 : 1;
            oddities += known->second != row.fields[2] ? 1 : 0;
        }
        return !sizes.empty() && 5 * oddities <= std::max<std::size_t>(repeats, rows_.size() / 2) &&
               (layout_.fields == 3 || (repeats > 0 && sizes.size() > 1));
    }

    void recognise_layout() {
        const auto is_operation = [](const std::string& field) {
            return std::string_view(
                       " get gets set add replace cas append prepend delete incr decr ")
                       .find(' ' + field + ' ') != std::string_view::npos;
        };
        const auto is_twitter = [&](const Row& row) {
            return row.fields.size() >= 7 && is_operation(row.fields[row.fields.size() - 2]);
        };
        if (delimiter_ == ',' &&
            10 * std::count_if(rows_.begin(), rows_.end(), is_twitter) > 9 * std::ssize(rows_)) {
            layout_.name = "Twitter's cache trace, with the sizes of key and value added";
            layout_.is_twitter = true;
            layout_.fields = 7;
        } else if (delimiter_ != ',' && delimiter_ != ';' && layout_.fields >= 3 &&
                   is_time_id_size()) {
            layout_.name = "webcachesim's trace";
        } else {
            ask_for_columns("object", 1);
        }
        layout_.time = 0;
        layout_.object = 1;
        layout_.size = 2;
    }

    void find_time_form(std::size_t column) {
        const std::string first =
            !rows_.empty() && column < rows_[0].fields.size() ? rows_[0].fields[column] : "";
        const std::optional<Time> of_day = parse_date(first, DateOrder::unknown);
        if (const std::vector<std::size_t> dates = positions_in(layout_.header, "date");
            !dates.empty() && dates[0] != column && of_day && *of_day < std::chrono::hours{48}) {
            layout_.date = dates[0];
        }
        const auto readable_as = [&](DateOrder order) {
            const std::size_t dated = layout_.date.value_or(column);
            return std::count_if(rows_.begin(), rows_.end(), [&](const Row& row) {
                return dated < row.fields.size() && parse_date(row.fields[dated], order);
            });
        };
        const auto by_day = readable_as(DateOrder::day_first);
        const auto by_month = readable_as(DateOrder::month_first);
        layout_.date_order = options_.date_order;
        if (layout_.date_order == DateOrder::unknown && by_day != by_month) {
            layout_.date_order = by_day > by_month ? DateOrder::day_first : DateOrder::month_first;
        }
        Time unit{layout_.header.empty() ? 0 : unit_in_name(Role::time, layout_.header[column])};
        if (unit == Time{0}) {  // Only one unit makes such a number a date of our times.
            const double number =
                parse_real(plain_number(first, delimiter_).value_or("")).value_or(0);
            const std::string name =
                layout_.header.empty() ? "" : plain_name(layout_.header[column]);
            if (!options_.time_unit && number >= 36526 && number < 73050 &&
                (name.starts_with("date") || name == "timestamp")) {
                fail(
                    fmt::format("the time {} may be a spreadsheet's count of days; set "
                                "workload.time_unit to \"1 d\" or \"1 s\"",
                                excerpt(first)));
            }
            const auto is_epoch_in = [=](double per_second) {
                return number >= 6e8 * per_second && number < 4e9 * per_second;
            };
            unit = Time{is_epoch_in(1e3)   ? 1'000'000
                        : is_epoch_in(1e6) ? 1000
                        : is_epoch_in(1e9) ? 1
                                           : 1'000'000'000};
        }
        layout_.time_unit = options_.time_unit.value_or(unit);
    }

    void describe() {
        std::string& text = layout_.description;
        std::vector<bool> is_used(layout_.fields);
        const auto add = [&](std::string_view role, std::optional<std::size_t> field) {
            if (!field) return;
            is_used[*field] = true;
            if (layout_.header.empty() && layout_.fields == 1) return;
            text += layout_.header.empty()
                        ? fmt::format(", {} in column {}", role, *field + 1)
                        : fmt::format(", {} under {}", role, excerpt(layout_.header[*field]));
        };
        add("date", layout_.date);
        add("time", layout_.time);
        if (layout_.time_unit != std::chrono::seconds{1})
            text += " in units of " + format_seconds(in_seconds(layout_.time_unit));
        add("object", layout_.object);
        add("size", layout_.size);
        if (layout_.size_unit > 1) text += " in units of " + counted(layout_.size_unit, "byte");
        add("node", layout_.node);
        Fields unused;
        for (std::size_t i = 0; i < layout_.header.size() && unused.size() < 8; ++i) {
            if (!is_used[i] && !layout_.header[i].empty()) unused.push_back(layout_.header[i]);
        }
        if (!unused.empty()) text += ", without " + alternatives(unused);
        if (titles_ > 0) text += fmt::format(", after {}", counted(titles_, "title line"));
    }

    const TraceOptions& options_;
    char delimiter_;
    std::vector<Row> rows_;
    TableLayout layout_;
    std::uint64_t first_line_ = 1;
    std::size_t titles_ = 0;
};

}  // namespace

TableLayout find_layout(const TraceOptions& options, char delimiter) {
    LineReader lines(options.path);
    const std::string_view first = trimmed(next_record_line(lines).value_or(""));
    if (first == "[" || first == "{" || first.starts_with("{\"") || first.starts_with("[{") ||
        first.starts_with("{ \""))
        lines.fail("is JSON, which is not read; write its fields as CSV");
    return LayoutFinder(options, delimiter).find();
}

}  // namespace cachenet
