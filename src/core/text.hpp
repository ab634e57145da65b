#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cachenet {

/// Without the spaces, tabs and carriage returns around it.
constexpr std::string_view trimmed(std::string_view text) {
    const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r'; };
    while (!text.empty() && blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && blank(text.back())) text.remove_suffix(1);
    return text;
}

/// Returns the parts of a text between a separator, and none for an empty text.
std::vector<std::string_view> parts_of(std::string_view text, char separator);

/// What stands between single spaces.
std::vector<std::string_view> words_in(std::string_view text);

/// Whether a word is in a list that has a space before and after each.
bool is_among(std::string_view list, std::string_view word);

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/// With ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// The whole of `text` as a finite number, or nothing.
std::optional<double> parse_real(std::string_view text);

/// The whole of `text` as a whole number without a sign, or nothing.
inline std::optional<std::uint64_t> parse_unsigned(std::string_view text) {
    constexpr std::uint64_t most = ~std::uint64_t{0};
    std::uint64_t number = 0;
    for (const char c : text) {
        if (!is_digit(c) || (number >= most / 10 && number > (most - (c - '0')) / 10))
            return std::nullopt;
        number = 10 * number + (c - '0');
    }
    return text.empty() ? std::nullopt : std::optional(number);
}

/// In double quotes with backslash escapes: a valid string in TOML and in JSON.
std::string quote(std::string_view text);

/// Like `quote`, but cut short and with bytes that are not UTF-8 replaced: for messages.
std::string excerpt(std::string_view text);

/// With "?" for each byte that is not part of a UTF-8 character.
std::string as_utf8(std::string_view text);

/// Replaces invalid UTF-8 and control characters, so that the text is safe to show on a terminal.
std::string printable(std::string_view text);

/// `"a", "b" or "c"`.
std::string alternatives(const std::vector<std::string>& words);

/// The candidate that the fewest edits turn `word` into; empty if there are no candidates.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// Whether they differ by one slip of the finger: a letter too many or wrong, two swapped, or in
/// case.
bool is_typo_of(std::string_view word, std::string_view other);

/// With commas between the thousands.
std::string grouped(std::uint64_t number);

/// `1 rank`, `2,048 ranks`.
std::string counted(std::uint64_t number, std::string_view noun);

}  // namespace cachenet
