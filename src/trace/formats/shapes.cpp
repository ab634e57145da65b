#include "trace/formats/shapes.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "io/dates.hpp"
#include "trace/formats/http_fields.hpp"

namespace cachenet {
namespace {

bool has_named_shape(std::string_view value, std::string_view name) {
    if (name == "<address>") return is_ip_address(value);
    if (name == "<host>") return is_host_name(value);
    if (name == "<request>") return !RequestLine(value).method.empty();
    if (name == "<status>") return is_status_field(value);
    return !parse_real(value) &&
           (parse_date(value, DateOrder::day_first) || parse_date(value, DateOrder::month_first));
}

/// Matches one alternative, and sets `letters` to what its `@` stands for.
bool matches_wildcards(std::string_view value, std::string_view shape, std::string_view& letters) {
    const auto lower = [](char c) { return is_letter(c) ? c | 0x20 : c; };
    const auto is_in_number = [](char c) { return is_digit(c) || c == '.'; };
    for (; !shape.empty() && shape.front() != '*'; shape.remove_prefix(1)) {
        std::size_t length = !value.empty() && lower(value.front()) == lower(shape.front()) ? 1 : 0;
        if (shape.front() == '#')
            length = std::ranges::find_if_not(value, is_in_number) - value.begin();
        if (shape.front() == '@') {
            length = std::ranges::find_if_not(value, is_letter) - value.begin();
            letters = value.substr(0, length);
        }
        if (length == 0) return false;
        value.remove_prefix(length);
    }
    if (shape.size() <= 1) return shape == "*" || value.empty();
    for (; !value.empty(); value.remove_prefix(1)) {
        if (matches_wildcards(value, shape.substr(1), letters)) return true;
    }
    return false;
}

}  // namespace

[[gnu::noinline]] bool has_shape(std::string_view value, std::string_view shape) {
    if (shape.starts_with('!')) return !has_shape(value, shape.substr(1));
    for (std::string_view letters; !shape.empty();) {
        const std::string_view one = shape.substr(0, shape.find('|'));
        if (one.starts_with('<') ? has_named_shape(value, one)
                                 : matches_wildcards(value, one, letters))
            return true;
        shape.remove_prefix(std::min(one.size() + 1, shape.size()));
    }
    return false;
}

std::string_view letters_in(std::string_view value, std::string_view shape) {
    std::string_view letters = value;
    return matches_wildcards(value, shape, letters) ? letters : value;
}

std::vector<Term> terms_in(std::string_view list) {
    std::vector<Term> terms;
    for (const std::string_view word : words_in(list)) {
        const std::size_t equals = std::min(word.find('='), word.size());
        terms.push_back({word.substr(0, equals), word.substr(std::min(equals + 1, word.size()))});
    }
    return terms;
}

}  // namespace cachenet
