#pragma once

#include "config/value.hpp"

namespace cachenet {

/// The table at the top of a TOML file.
Value read_toml(const std::filesystem::path& path, std::vector<std::string>& notes);

/// One value as TOML would have it. Anything else is taken as text, which spares a command line
/// the quotes in `strategy.name=lcd`.
Value parse_toml_value(std::string_view text, const Document& document);

}  // namespace cachenet
