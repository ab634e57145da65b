#pragma once

#include <array>
#include <functional>

#include "trace/decoder.hpp"

namespace cachenet {

struct KnownLayout;

using Fields = std::span<const std::string_view>;

class RoleSet {
public:
    void add(Role role) { bits_ |= 1U << static_cast<unsigned>(role); }
    bool has(Role role) const { return (bits_ >> static_cast<unsigned>(role) & 1U) != 0; }

private:
    std::uint32_t bits_ = 0;
};

/// A column, and a shape in the notation of `has_shape` that says something of a line.
struct ColumnShape {
    std::size_t column;
    std::string_view shape;
};

/// The columns of a text trace and their units, from its first lines and the scenario.
struct TextLayout {
    std::string name{};
    const KnownLayout* known = nullptr;
    std::vector<std::string> header{};  ///< The names of its columns, if they have any.
    std::size_t fields = 1;
    std::uint64_t lines_before = 0;  ///< The number of lines of titles and header.
    std::size_t titles = 0;
    /// The delimiter also says which separators a number may contain.
    char delimiter = FieldSplitter::blanks;

    /// The column of each role, counted from 0.
    std::array<std::optional<std::size_t>, std::size(role_names)> columns{};
    std::vector<std::size_t> qualifiers{};  ///< More columns that tell objects apart.
    /// The roles for which the first lines have no value. A line counts as having such a field only
    /// if its value suits the role.
    RoleSet late{};
    bool deals_by_client = false;  ///< Whether the client of a request decides its node.
    RoleSet absent{};  ///< The roles that a known layout has no field for, whatever their names.
    std::optional<std::size_t> likely_node{};  ///< The column of a known layout's PoP.
    std::vector<ColumnShape> passes{};         ///< Any of these marks an uncacheable response.
    std::vector<ColumnShape> skips{};  ///< Any of these marks a line that is no user's request.

    bool is_web_log = false;
    bool has_request_lines = false;  ///< Whether the object column holds whole request lines.
    bool counts_blocks = false;      ///< Whether a count means consecutive objects, not repeats.
    bool has_messages = false;       ///< Whether the server's other output stands among the lines.
    bool has_time_in_wrapper = false;
    bool has_node_in_wrapper = false;
    /// Whether the size counts the response's headers too, if a known layout says so.
    std::optional<bool> counts_headers{};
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
    /// Gives a role a new column after all others, for its decoder to fill, and returns that.
    std::size_t add_late_column(Role role) {
        late.add(role);
        (*this)[role] = fields;
        return fields++;
    }
};

/// Returns the layout's entry in the table of known layouts, or one that says nothing.
const KnownLayout& entry_of(const TextLayout& layout);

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
    /// Whether a column has values, and at least the share `least` of them pass a test. This is
    /// quicker than `share`, as it stops once the answer is certain.
    bool mostly(std::size_t column, const Test& test, double least = 0.5) const;
    /// Returns the values of `column` in each two rows that follow each other with the same values
    /// in the columns `keys`. The pairs come in no particular order.
    std::vector<std::pair<std::string_view, std::string_view>> on_repeats(
        const std::vector<std::size_t>& keys, std::size_t column) const;
    [[noreturn]] void fail(std::string_view cause) const;
};

/// Returns the columns that have this name, in any case and spacing.
std::vector<std::size_t> positions_in(const std::vector<std::string>& header,
                                      std::string_view name);

/// Gives the layout the columns that the scenario names and that its known layout states, and finds
/// those that it still lacks by their names and values. Throws InputError where a guess could be
/// wrong. `coding` says how the file is packed.
void complete_layout(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                     const Wrapping& wrapping, const std::string& coding);

/// Returns the roles that a complete layout lacks, and that would count if a later line had them.
std::vector<Role> roles_that_may_come(const TextLayout& layout, const TraceOptions& options);

// The rest of this file declares the steps of `complete_layout`.

/// Sets the columns of an unknown table without a header if its values leave no doubt, and returns
/// whether they do.
bool guess_table(TextLayout& layout, const SampleRows& sample);
/// Whether a column only numbers the rows, as the "id" column of a database does.
bool numbers_rows(const SampleRows& sample, std::size_t column);
/// Refuses a file in which no column is plainly the object, and suggests the likely ones.
[[noreturn]] void ask_for_object(const TextLayout& layout, const SampleRows& sample);
/// Refuses a file in which several columns are named for a role, and suggests each.
[[noreturn]] void ask_which(const TextLayout& layout, const SampleRows& sample, Role role,
                            const std::vector<std::size_t>& candidates);
void find_host_column(TextLayout& layout, const SampleRows& sample);
void find_node_column(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                      bool may_guess);
void find_node_in_wrapper(TextLayout& layout, const Wrapping& wrapping,
                          const TraceOptions& options);
void find_time_form(TextLayout& layout, const SampleRows& sample, const TraceOptions& options);
/// Returns the unit in which a number is a date between 1989 and 2096. At most one unit fits.
std::optional<Time> unit_of_date(double number);
/// Sets the layout's traits, with the description that tells the user how the file is read.
void find_traits(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                 const std::string& packing);

/// Returns the names by which the columns are found.
inline const std::vector<std::string>& names_of(const TextLayout& layout,
                                                const SampleRows& sample) {
    return sample.names.empty() ? layout.header : sample.names;
}

}  // namespace cachenet
