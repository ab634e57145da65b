#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/types.hpp"

namespace cachenet {

/// "10 ms" or "1.5h" in seconds; a bare number is seconds. Nothing if it is no time.
std::optional<double> parse_seconds(std::string_view text);

/// "1 TB" or "128MiB" in bytes. Nothing without a unit of bytes: "Mb" would mean bits.
std::optional<double> parse_bytes(std::string_view text);

/// "10 Gb/s", "100 Mbps" or "2 GB/s"; a bare number is objects per second. Nothing unless it is
/// above 0, or "unlimited".
std::optional<Bandwidth> parse_bandwidth(std::string_view text);

/// To the nearest nanosecond. Nothing if it is negative or past `latest_time`.
std::optional<Time> time_from_seconds(double seconds);

/// Three digits and a unit, for people: "1.25 GB", "40 ms", "3.5 min".
std::string format_bytes(double bytes);
std::string format_seconds(double seconds);
/// Formats an amount of money: "12,345", "12.30" or "0.0123".
std::string format_amount(double amount);

}  // namespace cachenet
