#pragma once

#include <optional>

#include "core/types.hpp"

/// A request's own time to live, in the 16 bits that a message has to spare: up to 16,382 of one of
/// four units. So the usual values are exact, and others within 0.3% or 5 ms. 0 stands for none.
namespace cachenet {

inline constexpr Time ttl_units[] = {std::chrono::milliseconds{10}, std::chrono::seconds{1},
                                     std::chrono::minutes{1}, std::chrono::hours{1}};
inline constexpr std::int64_t most_ttl_units = (1 << 14) - 1;

/// More than 16,382 hours are for ever.
constexpr std::uint16_t pack_ttl(Time ttl) {
    for (int unit = 0; unit < 4; ++unit) {
        const std::int64_t count = (ttl + ttl_units[unit] / 2) / ttl_units[unit];
        if (count < most_ttl_units) return static_cast<std::uint16_t>(unit << 14 | (count + 1));
    }
    return 3 << 14;
}

constexpr std::optional<Time> unpack_ttl(std::uint16_t bits) {
    if (bits == 0) return std::nullopt;
    const std::int64_t count = bits & most_ttl_units;
    return count == 0 ? latest_time : ttl_units[bits >> 14] * (count - 1);
}

}  // namespace cachenet
