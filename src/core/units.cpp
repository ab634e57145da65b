#include "core/units.hpp"

#include <cmath>
#include <span>

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet {
namespace {

struct Unit {
    std::string_view name;
    double size;
};

// Each table begins with the units that are printed, smallest first; other spellings follow.
constexpr std::size_t printed_units = 7;
constexpr Unit time_units[] = {{"ns", 1e-9}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1},
                               {"min", 60},  {"h", 3600},  {"d", 86400}, {"", 1},
                               {"sec", 1},   {"µs", 1e-6}, {"μs", 1e-6}};
constexpr Unit byte_units[] = {{"B", 1},        {"KB", 1e3},     {"MB", 1e6},     {"GB", 1e9},
                               {"TB", 1e12},    {"PB", 1e15},    {"EB", 1e18},    {"kB", 1e3},
                               {"KiB", 0x1p10}, {"MiB", 0x1p20}, {"GiB", 0x1p30}, {"TiB", 0x1p40},
                               {"PiB", 0x1p50}, {"byte", 1},     {"bytes", 1}};

std::optional<double> parse_quantity(std::string_view text, std::span<const Unit> units) {
    text = trimmed(text);
    for (const Unit& unit : units) {
        if (!text.ends_with(unit.name)) continue;
        const auto number = parse_real(trimmed(text.substr(0, text.size() - unit.name.size())));
        if (number) return *number * unit.size;
    }
    return std::nullopt;
}

std::string format_quantity(double value, std::span<const Unit> units) {
    std::size_t chosen = 0;
    while (chosen + 1 < printed_units && value >= units[chosen + 1].size * 0.9995) ++chosen;
    return fmt::format("{:.3g} {}", value / units[chosen].size, units[chosen].name);
}

}  // namespace

std::optional<double> parse_seconds(std::string_view text) {
    return parse_quantity(text, time_units);
}

std::optional<double> parse_bytes(std::string_view text) {
    return parse_quantity(text, byte_units);
}

std::optional<Bandwidth> parse_bandwidth(std::string_view text) {
    constexpr Unit prefixes[] = {{"", 1},    {"k", 1e3}, {"K", 1e3},
                                 {"M", 1e6}, {"G", 1e9}, {"T", 1e12}};
    text = trimmed(text);
    if (text == "unlimited") return Bandwidth{};
    const auto positive = [](std::optional<double> amount, Bandwidth::Unit unit) {
        return amount > 0.0 && amount < 1e30 ? std::optional(Bandwidth{*amount, unit})
                                             : std::nullopt;
    };
    for (const std::string_view bits : {"b/s", "bit/s", "bps"}) {
        if (!text.ends_with(bits)) continue;
        text.remove_suffix(bits.size());
        return positive(parse_quantity(text, prefixes), Bandwidth::Unit::bits);
    }
    if (text.ends_with("B/s")) {
        return positive(8 * parse_bytes(text.substr(0, text.size() - 2)).value_or(0),
                        Bandwidth::Unit::bits);
    }
    return positive(parse_real(text), Bandwidth::Unit::objects);
}

std::optional<Time> time_from_seconds(double seconds) {
    if (!(seconds >= 0 && seconds < in_seconds(latest_time))) return std::nullopt;
    return Time{std::llround(seconds * 1e9)};
}

std::string format_bytes(double bytes) {
    return format_quantity(bytes, byte_units);
}

std::string format_amount(double amount) {
    if (amount >= 1000 && amount < 1e18) return grouped(std::llround(amount));
    return amount >= 1 && amount < 1000 ? fmt::format("{:.2f}", amount)
                                        : fmt::format("{:.3g}", amount);
}

std::string format_seconds(double seconds) {
    return seconds == 0 ? "0 s" : format_quantity(seconds, time_units);
}

}  // namespace cachenet
