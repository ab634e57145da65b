#include "trace/formats/text_fields.hpp"

#include <cmath>

#include <fmt/format.h>

#include "core/hash.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/table.hpp"

namespace cachenet {
namespace {

/// Parses digits with at most one point, without the rounding of a double.
std::optional<Time> exact_time(std::string_view number, Time unit) {
    const std::size_t point = std::min(number.find('.'), number.size());
    const auto whole = parse_unsigned(number.substr(0, point));
    if (!whole || *whole >= static_cast<std::uint64_t>(latest_time / unit)) return std::nullopt;
    std::uint64_t fraction = 0;
    std::uint64_t scale = 1;
    for (const char digit : number.substr(std::min(point + 1, number.size()))) {
        if (digit < '0' || digit > '9') return std::nullopt;
        if (scale > 1'000'000'000'000) continue;
        fraction = 10 * fraction + (digit - '0');
        scale *= 10;
    }
    const Wide product = Wide{fraction} * static_cast<std::uint64_t>(unit.count()) + scale / 2;
    return unit * static_cast<std::int64_t>(*whole) +
           Time{static_cast<std::int64_t>(product / scale)};
}

/// Whether a field is like 1.23457E+15, which is what a spreadsheet leaves of a long number.
bool is_rounded_number(std::string_view field) {
    return field.size() > 5 && (field[1] == '.' || field[1] == ',') && field[0] >= '1' &&
           field[0] <= '9' &&
           (field.substr(field.size() - 4, 2) == "E+" || field.substr(field.size() - 4, 2) == "e+");
}

[[gnu::noinline]] Bytes size_in_any_spelling(std::string_view field, char delimiter, Bytes unit) {
    if (is_missing(field) || field == "-1") return 0;
    if (unit > 1) {
        const double bytes = parse_real(plain_number(field, delimiter).value_or("")).value_or(-1) *
                             static_cast<double>(unit);
        if (bytes >= 0 && bytes <= largest_object) return std::llround(bytes);
        throw BadLine(
            fmt::format("the size {} is not plainly a number of its column's unit, up to 9 PB",
                        excerpt(field)));
    }
    // A size is whole, so a mark before three digits separates thousands; but "1.000" may be 1.
    const bool has_point = field.find('.') != std::string_view::npos;
    const std::string number =
        plain_number(field, field.ends_with("000") ? delimiter : ',').value_or("");
    const bool is_doubtful =
        has_point && field.size() > 4 && field.size() < 8 && field[field.size() - 4] == '.';
    const double bare = is_doubtful ? -1 : parse_real(number).value_or(-1);
    const double bytes = bare >= 0 ? bare : std::round(parse_bytes(number).value_or(-1));
    if (bytes < 0 || bytes > largest_object || bytes != std::floor(bytes)) {
        throw BadLine(fmt::format("the size {} is not plainly a whole number of bytes, up to 9 PB",
                                  excerpt(field)));
    }
    return static_cast<Bytes>(bytes);
}

}  // namespace

// A number stands for itself, and any other text for its hash. "007" is not the number 7.
ObjectId object_in_field(std::string_view field) {
    const auto number = field.size() > 1 && field[0] == '0' ? std::nullopt : parse_unsigned(field);
    if (number) return ObjectId{*number};
    if (field.empty() || (field[0] == '#' && !is_filler(field)))
        throw BadLine(
            fmt::format("the object's field is {}", field.empty() ? "empty" : excerpt(field)));
    if (!is_rounded_number(field)) return ObjectId{hash_text(field)};
    const std::uint64_t exponent = parse_unsigned(field.substr(field.size() - 2)).value_or(99);
    const std::optional<double> exact = parse_real(field);
    if (exact && exponent < 15 && (exponent < 6 || exponent + 6 <= field.size()))
        return ObjectId{static_cast<std::uint64_t>(std::llround(*exact))};
    throw BadLine(
        fmt::format("the id {} has lost digits, as in a spreadsheet; export the column as text",
                    excerpt(field)));
}

Bytes size_in_field(std::string_view field, char delimiter, Bytes unit) {
    const std::optional<std::uint64_t> whole = parse_unsigned(field);
    const bool is_plain = whole && unit == 1 && *whole <= largest_object;
    return is_plain ? *whole : size_in_any_spelling(field, delimiter, unit);
}

[[gnu::noinline]] Time time_in_field(std::string_view field, char delimiter, Time unit,
                                     DateOrder order) {
    const bool is_plain = delimiter != ';' || field.find('.') == std::string_view::npos;
    if (const auto exact = is_plain ? exact_time(field, unit) : std::nullopt) return *exact;
    if (const auto date =
            field.size() > 4 && !parse_unsigned(field) ? parse_date(field, order) : std::nullopt)
        return *date;
    if (const auto ticks =
            field.size() == 18 && unit == Time{100} ? parse_unsigned(field) : std::nullopt;
        ticks > file_time_of_1970 && *ticks - file_time_of_1970 < latest_time.count() / 100)
        return unit * static_cast<std::int64_t>(*ticks - file_time_of_1970);
    if (field.size() == 14 && parse_unsigned(field)) {  // Such as 20240131235959.
        const std::string apart = fmt::format(
            "{}-{}-{} {}:{}:{}", field.substr(0, 4), field.substr(4, 2), field.substr(6, 2),
            field.substr(8, 2), field.substr(10, 2), field.substr(12));
        if (const auto date = parse_date(apart, order); date && unit == std::chrono::seconds{1})
            return *date;
    }
    // Times often have three decimals, and seldom marks between their thousands.
    const std::string number = plain_number(field, delimiter).value_or(std::string(field));
    if (const auto exact = exact_time(number, unit)) return *exact;
    if (const auto real = parse_real(number)) {
        const double nanoseconds = *real * static_cast<double>(unit.count());
        if (std::abs(nanoseconds) < 0x1.fp61) return Time{std::llround(nanoseconds)};
        throw BadLine(
            fmt::format("the time {} is past 146 years; if it counts a smaller unit, set "
                        "workload.time_unit, for example to \"1 ms\"",
                        excerpt(field)));
    }
    if (parse_date(field, DateOrder::day_first) || parse_date(field, DateOrder::month_first)) {
        throw BadLine(fmt::format("the time {} could begin with the day or the month; set "
                                  "workload.date_order to \"dmy\" or \"mdy\"",
                                  excerpt(field)),
                      true);
    }
    throw BadLine(fmt::format("the time {} is neither a number nor a date", excerpt(field)));
}

[[gnu::noinline]] std::optional<Time> ttl_in_field(std::string_view field, char delimiter,
                                                   Time unit) {
    if (is_missing(field) || field == "-1") return std::nullopt;
    if (const auto exact = exact_time(field, unit)) return *exact;
    const std::string number = plain_number(field, delimiter).value_or("");
    if (const auto exact = exact_time(number, unit)) return *exact;
    if (const auto time = time_from_seconds(parse_seconds(number).value_or(-1))) return time;
    const std::string header = lower_case(field);
    if (!is_letter(header.front()))
        throw BadLine(fmt::format("the TTL {} is not a time from 0", excerpt(field)));
    if (header.find("no-cache") != std::string::npos) return Time{0};
    for (const std::string_view word : {"s-maxage=", "max-age="}) {
        const std::size_t at = header.find(word);
        if (at == std::string::npos) continue;
        const std::string_view rest = std::string_view(header).substr(at + word.size());
        return exact_time(rest.substr(0, rest.find_first_not_of("0123456789")),
                          std::chrono::seconds{1});
    }
    return std::nullopt;
}

}  // namespace cachenet
