#pragma once

#include <optional>
#include <string_view>

#include "core/types.hpp"

namespace cachenet {

/// How to take a date such as 01/02/2024.
enum class DateOrder : std::uint8_t { unknown, day_first, month_first };

/// A date, a time of day or both, in any usual spelling, as the time since 1970 in UTC. Without a
/// zone it is taken as UTC. Nothing for other text, for a date past 2115, and for one that needs an
/// `order` that is unknown.
std::optional<Time> parse_date(std::string_view text, DateOrder order);

}  // namespace cachenet
