#include "trace/formats/http_fields.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace cachenet {
namespace {

/// Compares `text` in any case with `word`, which must be in lower case.
bool equals_in_any_case(std::string_view text, std::string_view word) {
    return std::equal(text.begin(), text.end(), word.begin(), word.end(),
                      [](char a, char b) { return (a | 0x20) == b; });
}

}  // namespace

bool is_method(std::string_view word) {
    return word.size() >= 3 && is_letter(word.front()) &&
           std::ranges::all_of(word, [](char c) { return is_letter(c) || c == '-' || c == '_'; });
}

RequestLine::RequestLine(std::string_view text) : target(text) {
    const std::size_t gap = text.find(' ');
    if (gap == std::string_view::npos) return;
    const std::size_t version = text.rfind(" HTTP/");
    target = trimmed(text.substr(gap, version - std::min(gap, version)));
    const bool has_target = version != std::string_view::npos
                                ? !target.empty()
                                : target.starts_with('/') || target.find("://") < target.size();
    if (has_target && is_method(text.substr(0, gap))) method = text.substr(0, gap);
}

unsigned status_in(std::string_view field) {
    if (field.ends_with(".0")) field.remove_suffix(2);  // A table of real numbers writes 200.0.
    if (field.size() != 3 || !std::ranges::all_of(field, is_digit)) return 0;
    const unsigned status = 100 * (field[0] - '0') + 10 * (field[1] - '0') + (field[2] - '0');
    return status >= 100 && status < 600 ? status : 0;
}

Operation http_operation(std::string_view method, unsigned status) {
    // These statuses are cacheable by default (RFC 9110, 15.1), or answer a revalidation.
    constexpr unsigned cacheable[] = {200, 304, 206, 404, 301, 203, 204,
                                      300, 308, 405, 410, 414, 501};
    if (equals_in_any_case(method, "get") || equals_in_any_case(method, "head"))
        return std::ranges::find(cacheable, status) != std::end(cacheable) ? Operation::read
                                                                           : Operation::pass;
    if (equals_in_any_case(method, "purge") || equals_in_any_case(method, "fastlypurge")) {
        const bool was_refused = status == 401 || status == 403 || status == 405;
        return was_refused ? Operation::none : Operation::purge;
    }
    return Operation::pass;
}

std::optional<Operation> store_operation(std::string_view word) {
    if (equals_in_any_case(word, "get")) return Operation::read;
    if (word.starts_with("REST.")) word = word.substr(5, word.find('.', 5) - 5);
    constexpr std::pair<std::string_view, Operation> words[] = {
        {" get gets read r get_lease head mget hget gat gats lookup ", Operation::read},
        {" set write w set_lease add replace cas append prepend incr decr put copy update insert "
         "setex hset ",
         Operation::write},
        {" delete del remove purge ", Operation::purge},
        {" pass ", Operation::pass},
        {" touch flush ", Operation::none}};
    const std::string lower = lower_case(word);
    for (const auto& [list, operation] : words) {
        if (is_among(list, lower)) return operation;
    }
    return std::nullopt;
}

std::optional<bool> logged_hit(std::string_view field) {
    // Where the field lists a chain of caches, the last one is the edge.
    field = trimmed(field.substr(field.rfind(',') + 1));
    if (field == "1" || field == "0") return field == "1";
    if (field.size() > 40) return std::nullopt;
    char letters[40];
    std::ranges::transform(field, letters, [](char c) { return static_cast<char>(c | 0x20); });
    const auto has = [text = std::string_view(letters, field.size())](std::string_view word) {
        return text.find(word) != std::string_view::npos;
    };
    for (const char* word : {"hitpass", "miss", "pass", "expired", "dynamic", "false"}) {
        if (has(word)) return false;
    }
    for (const char* word : {"hit", "stale", "updating", "revalidated", "unmodified", "true"}) {
        if (has(word)) return true;
    }
    return std::nullopt;
}

std::optional<ByteRange> range_in(std::string_view field) {
    if (equals_in_any_case(field.substr(0, 5), "bytes") && field.size() > 6)
        field = trimmed(field.substr(field.substr(5, 3) == "%20" ? 8 : 6));
    ByteRange range;
    if (const std::size_t slash = field.find('/'); slash != std::string_view::npos) {
        range.whole = parse_unsigned(field.substr(slash + 1));
        field = field.substr(0, slash);
    }
    const std::size_t dash = std::min(field.find('-'), field.size());
    const std::string_view end = field.substr(std::min(dash + 1, field.size()));
    range.first = parse_unsigned(field.substr(0, dash)).value_or(largest_object);
    range.last = parse_unsigned(end);
    if (range.first >= largest_object || (!end.empty() && range.last < range.first))
        return std::nullopt;
    return range;
}

std::string_view without_port(std::string_view address) {
    if (address.starts_with('[')) return address.substr(1, address.find(']') - 1);
    const std::size_t colon = address.find(':');
    return colon == address.rfind(':') ? address.substr(0, colon) : address;
}

bool is_ip_address(std::string_view field) {
    field = without_port(field.substr(0, field.find(',')));
    if (std::ranges::count(field, ':') >= 2)
        return field.find_first_not_of("0123456789abcdefABCDEF:.") == std::string_view::npos;
    return std::ranges::count(field, '.') == 3 &&
           field.find_first_not_of("0123456789.") == std::string_view::npos;
}

bool is_host_name(std::string_view field) {
    field = without_port(field);
    const auto is_allowed = [](char c) {
        return is_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '_';
    };
    const std::size_t dot = field.rfind('.');
    return field == "localhost" ||
           (dot != std::string_view::npos && dot > 0 && dot + 1 < field.size() &&
            is_letter(field[dot + 1]) && std::ranges::all_of(field, is_allowed));
}

}  // namespace cachenet
