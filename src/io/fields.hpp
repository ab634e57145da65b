#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cachenet {

/// Splits lines into fields as RFC 4180 has it, except that no field spans lines.
class FieldSplitter {
public:
    static constexpr char whole_line = '\n';  ///< As the delimiter: each line is one field.
    static constexpr char blanks = ' ';       ///< As the delimiter: any run of spaces and tabs.

    explicit FieldSplitter(char delimiter) : delimiter_(delimiter) {}

    /// False if a quote is left open or text follows it. Blanks around fields are dropped.
    bool split(std::string_view line);

    /// Valid until the next split, and while the line is.
    std::span<const std::string_view> fields() const { return fields_; }

private:
    bool take_quoted(std::string_view& rest);
    std::size_t field_end(std::string_view rest) const;

    char delimiter_;
    std::vector<std::string_view> fields_;
    std::string unquoted_;
};

/// A field for a CSV file. Text that a spreadsheet would run as a formula gets a leading "'".
std::string csv_field(std::string_view text);

}  // namespace cachenet
