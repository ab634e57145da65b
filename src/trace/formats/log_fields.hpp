#pragma once

#include <span>
#include <string_view>

namespace cachenet {

/// Splits a part of a server's log line into as many fields as fit in `fields`, and returns their
/// number. A field is a word, a list with commas, or what stands in quotes or brackets. A
/// `key="some value"` pair is one field. A quote or a bracket that is left open ends the fields.
std::size_t split_log_fields(std::string_view text, std::span<std::string_view> fields);

}  // namespace cachenet
