#include "config/value.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet {
namespace {

std::optional<double> number_in(const Value& value) {
    if (const auto* whole = std::get_if<std::int64_t>(&value.data))
        return static_cast<double>(*whole);
    if (const auto* real = std::get_if<double>(&value.data)) return *real;
    return std::nullopt;
}

/// Rounding is allowed for, because 1.1 * 1e9 is not quite whole.
std::optional<std::uint64_t> whole(std::optional<double> number) {
    if (!number || !(*number >= 0 && *number < 0x1p63)) return std::nullopt;
    if (std::abs(*number - std::round(*number)) > *number * 1e-15) return std::nullopt;
    return static_cast<std::uint64_t>(std::round(*number));
}

std::optional<std::uint64_t> whole_in(const Value& value) {
    const auto* integer = std::get_if<std::int64_t>(&value.data);
    if (integer != nullptr && *integer >= 0) return *integer;
    return whole(number_in(value));
}

/// To the nearest byte.
std::optional<Bytes> bytes_in(const Value& value) {
    const auto bytes = value.is_text() ? parse_bytes(value.text()) : std::nullopt;
    return bytes && *bytes >= 0 ? whole(std::round(*bytes)) : std::nullopt;
}

std::string toml_name(const std::string& name) {
    const auto bare = [](unsigned char c) {
        return (c < 128 && std::isalnum(c)) || c == '_' || c == '-';
    };
    return !name.empty() && std::all_of(name.begin(), name.end(), bare) ? name : quote(name);
}

}  // namespace

bool Value::flag() const {
    if (!std::holds_alternative<bool>(data)) expected("true or false");
    return std::get<bool>(data);
}

const std::string& Value::text() const {
    if (!is_text()) expected("text in quotes");
    if (std::get<std::string>(data).find('\0') != std::string::npos)
        expected("text without a zero byte");
    return std::get<std::string>(data);
}

const std::string& Value::one_of(const std::vector<std::string>& words) const {
    if (!is_text() || std::find(words.begin(), words.end(), text()) == words.end()) {
        expected(alternatives(words));
    }
    return text();
}

std::string Value::label() const {
    return std::holds_alternative<std::int64_t>(data) ? to_toml() : text();
}

std::uint64_t Value::count(std::uint64_t least, std::uint64_t most) const {
    const auto number = whole_in(*this);
    if (!number || *number < least || *number > most) {
        expected(fmt::format("a whole number from {} to {}", grouped(least), grouped(most)));
    }
    return *number;
}

double Value::real(double least, double most) const {
    const auto number = number_in(*this);
    if (!number || !(*number >= least && *number <= most)) {
        expected(fmt::format("a number from {:g} to {:g}", least, most));
    }
    return *number;
}

Time Value::time(Time least, Time most) const {
    // A double holds no more than 104 days of nanoseconds.
    std::optional<Time> time;
    if (is_text() && text().ends_with(" ns")) {
        const auto exact = parse_unsigned(std::string_view(text()).substr(0, text().size() - 3));
        if (exact) time = Time{static_cast<std::int64_t>(*exact)};
    }
    if (!time) {
        const auto seconds = is_text() ? parse_seconds(text()) : number_in(*this);
        if (!seconds)
            expected("seconds, or a time such as \"10 ms\" in ns, us, ms, s, min, h or d");
        time = time_from_seconds(*seconds);
    }
    if (!time || *time < least || *time > most) {
        expected(fmt::format("a time from {} to {}", format_seconds(in_seconds(least)),
                             most == latest_time ? "146 years" : format_seconds(in_seconds(most))));
    }
    return *time;
}

Time Value::unit_of_time(Time most) const {
    Value one = *this;
    if (is_text() && !parse_seconds(text()) && parse_seconds("1 " + text()))
        one.data = "1 " + text();
    return one.time(Time{1}, most);
}

Bytes Value::size() const {
    const auto bytes = is_text() ? bytes_in(*this) : whole_in(*this);
    if (!bytes || *bytes < 1 || *bytes > largest_object) {
        expected("a size from 1 byte to 9 PB, such as \"10 KB\" or \"2 MiB\"");
    }
    return *bytes;
}

Capacity Value::capacity() const {
    if (is("unlimited")) return {Capacity::unlimited};
    if (const auto objects = whole_in(*this)) return {*objects};
    if (const auto bytes = bytes_in(*this)) return {*bytes, Capacity::Unit::bytes};
    expected("a whole number of objects, bytes such as \"1 TB\" or \"128 MiB\", or \"unlimited\"");
}

Bandwidth Value::bandwidth() const {
    if (const auto speed = parse_bandwidth(is_text() ? text() : to_toml())) return *speed;
    expected("objects per second, a rate such as \"10 Gb/s\", or \"unlimited\"");
}

std::filesystem::path Value::path() const {
    if (text().empty()) expected("a file's name");
    return document->folder / text();
}

const Value::List& Value::list() const {
    if (!is_list()) expected("a list in [ ]");
    return std::get<List>(data);
}

const Value::List& Value::members() const {
    if (!is_table()) expected("a table");
    return std::get<Table>(data).members;
}

const Value* Value::find(std::string_view member) const {
    for (const Value& one : members()) {
        if (one.name == member) return &one;
    }
    return nullptr;
}

const Value& Value::at(std::string_view member) const {
    const Value* found = find(member);
    if (found == nullptr) fail(fmt::format("needs the key {}", quote(member)));
    return *found;
}

std::string Value::to_toml() const {
    std::vector<std::string> parts;
    if (is_list()) {
        for (const Value& item : list()) parts.push_back(item.to_toml());
        return fmt::format("[{}]", fmt::join(parts, ", "));
    }
    if (is_table()) {
        for (const Value& one : members())
            parts.push_back(toml_name(one.name) + " = " + one.to_toml());
        return fmt::format("{{ {} }}", fmt::join(parts, ", "));
    }
    if (const auto* words = std::get_if<std::string>(&data)) return quote(*words);
    if (const auto* integer = std::get_if<std::int64_t>(&data)) return std::to_string(*integer);
    if (const auto* real = std::get_if<double>(&data)) return fmt::format("{}", *real);
    return flag() ? "true" : "false";
}

std::string Value::place() const {
    return document->has_lines ? fmt::format("{}:{}", document->name, line) : document->name;
}

void Value::fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}: {}", place(), key.empty() ? name : key, cause));
}

void Value::expected(std::string_view what) const {
    constexpr std::size_t longest = 60;
    std::string found = to_toml();
    if (found.size() > longest) found = as_utf8(found.substr(0, longest)) + "...";
    fail(fmt::format("expected {}, found {}", what, found));
}

}  // namespace cachenet
