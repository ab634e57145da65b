#pragma once

#include <stdexcept>

#include "io/dates.hpp"

/// The values in the fields of a text trace.
namespace cachenet {

/// Why a line cannot be read. Its decoder adds the place.
struct BadLine : std::runtime_error {
    explicit BadLine(const std::string& cause, bool fatal = false)
        : std::runtime_error(cause), is_fatal(fatal) {}

    bool is_fatal;  ///< Whether the scenario is to blame, so that skipping the line is no help.
};

/// Windows counts 100 ns from 1601. So many had passed in 1970.
inline constexpr std::uint64_t file_time_of_1970 = 116'444'736'000'000'000;

// Each throws BadLine. The delimiter says which marks a number may have.

ObjectId object_in_field(std::string_view field);
/// 0 for one that is missing.
Bytes size_in_field(std::string_view field, char delimiter, Bytes unit = 1);
Time time_in_field(std::string_view field, char delimiter, Time unit, DateOrder order);
/// A time, or a Cache-Control header. Nothing for one that is missing.
std::optional<Time> ttl_in_field(std::string_view field, char delimiter, Time unit);

}  // namespace cachenet
