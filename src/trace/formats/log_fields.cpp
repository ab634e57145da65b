#include "trace/formats/log_fields.hpp"

#include <bit>
#include <cstdint>
#include <cstring>

#include "io/fields.hpp"

namespace cachenet {
namespace {

constexpr std::size_t left_open = std::string_view::npos;

bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

/// Returns the position of the first blank, quote or control character from `at` on, or the end.
/// It looks at eight bytes at a time, which spares most words a mispredicted branch.
std::size_t end_of_plain_text(std::string_view text, std::size_t at) {
    static_assert(std::endian::native == std::endian::little);
    constexpr std::uint64_t each_byte = 0x0101010101010101;
    for (std::uint64_t word = 0; at + sizeof word <= text.size(); at += sizeof word) {
        std::memcpy(&word, text.data() + at, sizeof word);
        // The subtraction sets the top bit of the first byte that is no greater than a quote.
        const std::uint64_t low = (word - ('"' + 1) * each_byte) & ~word & 0x80 * each_byte;
        if (low != 0) return at + std::countr_zero(low) / 8;
    }
    while (at < text.size() && static_cast<unsigned char>(text[at]) > '"') ++at;
    return at;
}

/// Returns the position after a field that begins with neither a quote nor a bracket.
std::size_t end_of_word(std::string_view text, std::size_t at) {
    for (; (at = end_of_plain_text(text, at)) < text.size(); ++at) {
        if (is_blank(text[at]) && text[at - 1] != ',') break;
        if (text[at] == '"' && text[at - 1] == '=') at = closing_quote(text, at);
        if (at == left_open) break;
    }
    return at;
}

std::size_t end_of_quote(std::string_view text, std::size_t opens) {
    // The commonest of quoted fields needs no search.
    const bool is_dash = opens + 2 < text.size() && text[opens + 1] == '-' &&
                         text[opens + 2] == '"' &&
                         (opens + 3 == text.size() || text[opens + 3] == ' ');
    return is_dash ? opens + 2 : closing_quote(text, opens);
}

}  // namespace

[[gnu::flatten]] std::size_t split_log_fields(std::string_view text,
                                              std::span<std::string_view> fields) {
    std::size_t count = 0;
    for (std::size_t start = 0; start < text.size() && count < fields.size(); ++start) {
        const char first = text[start];
        if (is_blank(first)) continue;
        const std::size_t end = first == '"'   ? end_of_quote(text, start++)
                                : first == '[' ? text.find(']', start++)
                                               : end_of_word(text, start);
        if (end == left_open) break;
        fields[count++] = {text.data() + start, end - start};
        start = end;
    }
    return count;
}

}  // namespace cachenet
