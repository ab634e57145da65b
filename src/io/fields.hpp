#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cachenet {

/// The position of the quote that closes the one at `opens`, among fields between blanks: the first
/// before a blank or the end that is not escaped, or else the first at all. `npos` if there is
/// none.
std::size_t closing_quote(std::string_view line, std::size_t opens);

/// Splits lines into fields as RFC 4180 has it, except that no field spans lines. Between blanks, a
/// quoted field may hold anything.
class FieldSplitter {
public:
    static constexpr char whole_line = '\n';  ///< As the delimiter: each line is one field.
    static constexpr char blanks = ' ';       ///< As the delimiter: any run of spaces and tabs.

    explicit FieldSplitter(char delimiter) : delimiter_(delimiter) {}
    /// Splits at a separator of one or more characters.
    explicit FieldSplitter(std::string_view separator)
        : delimiter_(separator.size() == 1 ? separator.front() : whole_line),
          long_separator_(separator.size() == 1 ? "" : separator) {}

    /// False if a quote is left open or text follows it. Blanks around fields are dropped.
    bool split(std::string_view line);

    /// Valid until the next split, and while the line is.
    std::span<const std::string_view> fields() const { return fields_; }

private:
    bool split_at_blanks(std::string_view line);
    bool take_quoted(std::string_view& rest);
    std::size_t field_end(std::string_view rest) const;

    char delimiter_;
    std::string long_separator_;
    std::vector<std::string_view> fields_;
    std::string unquoted_;
};

/// A field for a CSV file. Text that a spreadsheet would run as a formula gets a leading "'".
std::string csv_field(std::string_view text);

}  // namespace cachenet
