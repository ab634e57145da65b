#pragma once

#include <array>
#include <functional>

#include "trace/decoder.hpp"

namespace cachenet {

/// The columns of a text trace and their units, from its first lines and the scenario.
struct TextLayout {
    std::string name{};
    std::vector<std::string> header{};  ///< The names of its columns, if they have any.
    std::size_t fields = 1;
    std::uint64_t lines_before = 0;  ///< The number of lines of titles and header.
    std::size_t titles = 0;
    /// The delimiter also says which separators a number may contain.
    char delimiter = FieldSplitter::blanks;

    /// The column of each role, counted from 0.
    std::array<std::optional<std::size_t>, std::size(role_names)> columns{};
    std::vector<std::size_t> qualifiers{};  ///< More columns that tell objects apart.
    bool is_web_log = false;
    bool has_request_lines = false;  ///< Whether the object column holds whole request lines.
    bool counts_blocks = false;      ///< Whether a count means consecutive objects, not repeats.
    std::optional<Time> time_unit{};
    Bytes size_unit = 1;
    Time ttl_unit = std::chrono::seconds{1};
    DateOrder date_order = DateOrder::unknown;
    TraceTraits traits{};

    std::optional<std::size_t>& operator[](Role role) {
        return columns[static_cast<std::size_t>(role)];
    }
    const std::optional<std::size_t>& operator[](Role role) const {
        return columns[static_cast<std::size_t>(role)];
    }
    bool uses(std::size_t column) const {
        return std::ranges::count(columns, column) + std::ranges::count(qualifiers, column) > 0;
    }
    /// Returns one more than the last column that the layout uses.
    std::size_t fields_used() const {
        std::size_t count = fields;
        while (count > 1 && !uses(count - 1)) --count;
        return count;
    }
};

/// The first records of a text trace, for finding its columns.
struct SampleRows {
    using Test = std::function<bool(std::string_view)>;

    std::vector<Row> rows;
    std::string place;  ///< The file and its first line, for errors.
    /// The names by which to find columns, if they differ from the layout's header.
    std::vector<std::string> names{};
    /// Whether the file is a table of the user's own design, and not a server's log.
    bool is_own_table = false;

    /// Returns the values of a column that are not missing.
    std::vector<std::string_view> values(std::size_t column) const;
    /// Returns the share of a column's values that pass a test, or `otherwise` if it has none.
    double share(std::size_t column, const Test& test, double otherwise = 0) const;
    [[noreturn]] void fail(std::string_view cause) const;
};

/// Returns the columns that have this name, in any case and spacing.
std::vector<std::size_t> positions_in(const std::vector<std::string>& header,
                                      std::string_view name);

/// Gives the layout the columns that the scenario names, and finds those that it still lacks by
/// their names and values. Throws InputError where it would have to guess.
void complete_layout(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                     const std::string& coding);

// The rest of this file declares the steps of `complete_layout`.

/// The name of the one layout whose keys may hold its delimiter.
inline constexpr const char* twitter_layout = "Twitter's cache trace";

/// Sets the layout of a table without a header, if it is one of the public traces, and returns
/// whether it is.
bool recognise_table(TextLayout& layout, const SampleRows& sample);
void find_node_column(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                      bool may_guess);
void find_time_form(TextLayout& layout, const SampleRows& sample, const TraceOptions& options);

}  // namespace cachenet
