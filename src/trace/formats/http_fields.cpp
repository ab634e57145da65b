#include "trace/formats/http_fields.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "trace/formats/shapes.hpp"

namespace cachenet {
namespace {

/// Compares `text` in any case with `word`, which must be in lower case.
bool equals_in_any_case(std::string_view text, std::string_view word) {
    return std::equal(text.begin(), text.end(), word.begin(), word.end(),
                      [](char a, char b) { return (a | 0x20) == b; });
}

bool is_get_or_head(std::string_view method) {
    return equals_in_any_case(method, "get") || equals_in_any_case(method, "head");
}

/// Whether any directive of a Cache-Control header passes the test.
bool has_directive(std::string_view header, const auto& test) {
    while (!header.empty()) {
        const std::string_view directive = header.substr(0, header.find(','));
        if (test(trimmed(directive))) return true;
        header.remove_prefix(std::min(directive.size() + 1, header.size()));
    }
    return false;
}

/// Whether one of the runs of letters in a text in lower case is among the words of a list.
bool has_word_among(std::string_view list, std::string_view text) {
    while (!text.empty()) {
        const std::size_t length = std::ranges::find_if_not(text, is_letter) - text.begin();
        if (is_among(list, text.substr(0, length))) return true;
        text.remove_prefix(std::min(length + 1, text.size()));
    }
    return false;
}

}  // namespace

bool is_method(std::string_view word) {
    return word.size() >= 3 && is_letter(word.front()) &&
           std::ranges::all_of(word, [](char c) { return is_letter(c) || c == '-' || c == '_'; });
}

RequestLine::RequestLine(std::string_view text) : target(text) {
    // Nearly all lines have this form, which needs no search.
    constexpr std::size_t version_size = std::string_view(" HTTP/1.1").size();
    if (text.size() >= 5 + version_size && text.starts_with("GET /") &&
        text.substr(text.size() - version_size).starts_with(" HTTP/")) {
        method = text.substr(0, 3);
        target = trimmed(text.substr(4, text.size() - 4 - version_size));
        return;
    }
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

bool is_status_field(std::string_view field) {
    return status_in(field) != 0 || field == "0" || field == "000" || field == "-1";
}

Operation http_operation(std::string_view method, unsigned status, ServerSoftware software) {
    // These statuses are cacheable by default (RFC 9110, 15.1), or answer a revalidation.
    constexpr unsigned cacheable[] = {200, 304, 206, 404, 301, 203, 204,
                                      300, 308, 405, 410, 414, 501};
    if (software == ServerSoftware::varnish && (status == 308 || status == 405 || status == 501) &&
        is_get_or_head(method))
        return Operation::pass;
    if (is_get_or_head(method))
        return std::ranges::find(cacheable, status) != std::end(cacheable) ? Operation::read
                                                                           : Operation::pass;
    if (equals_in_any_case(method, "purge") || equals_in_any_case(method, "fastlypurge")) {
        const bool was_refused = status == 401 || status == 403 || status == 405;
        return was_refused ? Operation::none : Operation::purge;
    }
    return Operation::pass;
}

bool is_stored_with_max_age(std::string_view method, unsigned status, ServerSoftware software) {
    if (!is_get_or_head(method)) return false;
    // nginx logs 499 where the client has left before any response.
    if (software == ServerSoftware::nginx) return status >= 200 && status != 499;
    return software == ServerSoftware::varnish && (status == 302 || status == 307);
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

CacheStatus cache_status_in(std::string_view field) {
    // Where the field lists a chain of caches, the last one is the edge.
    field = trimmed(field.substr(field.rfind(',') + 1));
    if (field == "1" || field == "0") return field == "1" ? CacheStatus::hit : CacheStatus::miss;
    if (field.size() > 40) return CacheStatus::unknown;
    char letters[40];
    std::ranges::transform(field, letters, [](char c) { return static_cast<char>(c | 0x20); });
    const std::string_view text(letters, field.size());
    const auto has = [&](std::string_view word) {
        return text.find(word) != std::string_view::npos;
    };
    // Varnish's hit-for-pass and hit-for-miss find only a note that the object is uncacheable.
    if (has_word_among(" pass bypass pipe hitpass hitmiss dynamic private nostore nocache noconfig "
                       "uncacheable ",
                       text) ||
        has("no-store") || has("hit-for-"))
        return CacheStatus::pass;
    if (has("expired") || (has("refresh") && has("miss"))) return CacheStatus::expired;
    if (has("miss") || has("pass") || has("false")) return CacheStatus::miss;
    if (has("stale") || has("updating") || field.starts_with("TCP_REFRESH_FAIL_OLD"))
        return CacheStatus::stale;
    if (has("revalidated") || has("unmodified") || (has("refresh") && has("hit")))
        return CacheStatus::revalidated;
    return has("hit") || has("true") ? CacheStatus::hit : CacheStatus::unknown;
}

bool is_cache_status(std::string_view field) {
    field.remove_prefix(field.find('=') + 1);
    return field.size() <= 24 &&
           has_shape(field,
                     "hit|miss|pass|bypass|pipe|hitpass|hitmiss|expired|stale|updating|"
                     "revalidated|dynamic|RefreshHit|TCP_*");
}

bool is_cache_control(std::string_view field) {
    // A browser's own header mostly says max-age=0 or no-cache. The test of the first letter
    // spares numbers and paths the slower match.
    return has_directive(field, [](std::string_view directive) {
        return !directive.empty() && is_letter(directive.front()) && directive != "max-age=0" &&
               has_shape(directive, "public|private|no-store|max-age=#|s-maxage=#");
    });
}

bool forbids_storing(std::string_view header) {
    return has_directive(header, [](std::string_view directive) {
        return equals_in_any_case(directive, "no-store") ||
               equals_in_any_case(directive, "private");
    });
}

[[gnu::noinline]] std::optional<ByteRange> range_in(std::string_view field) {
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
    const auto is_ipv4_character = [](char c) { return is_digit(c) || c == '.'; };
    const auto is_ipv6_character = [&](char c) {
        return is_ipv4_character(c) || c == ':' || (is_letter(c) && (c | 0x20) <= 'f');
    };
    field = without_port(field.substr(0, field.find(',')));
    if (std::ranges::count(field, ':') >= 2) return std::ranges::all_of(field, is_ipv6_character);
    return std::ranges::count(field, '.') == 3 && std::ranges::all_of(field, is_ipv4_character);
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
