#pragma once

#include <string_view>
#include <vector>

/// The notation in which the table of known layouts speaks of fields and their values.
namespace cachenet {

/// Whether a value has a shape, in any case. A shape is a list of alternatives with `|` between
/// them, and a `!` before it turns it into its opposite. In an alternative, `*` stands for any
/// text, `#` for a number and `@` for letters. An alternative may also be one of `<address>`,
/// `<host>`,
/// `<date>`, `<request>` and `<status>`.
bool has_shape(std::string_view value, std::string_view shape);

/// Returns the letters that stand for the `@` of a shape, or all of a value of another shape.
std::string_view letters_in(std::string_view value, std::string_view shape);

/// One word of a list such as `status=<status> bytes=#`.
struct Term {
    std::string_view name;
    std::string_view value;  ///< Empty if the word has no `=`.
};

std::vector<Term> terms_in(std::string_view list);

}  // namespace cachenet
