#pragma once

#include <filesystem>
#include <string>

namespace cachenet::cli {

/// Returns a table for each run of `cachenet bound`, and nothing for other runs.
std::string bounds_as_text(const std::filesystem::path& results);

}  // namespace cachenet::cli
