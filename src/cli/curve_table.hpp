#pragma once

#include <filesystem>
#include <string>

namespace cachenet::cli {

/// A short table for each curve of a results file: some of its points, its knees and its ceiling.
/// Empty if it has none.
std::string curves_as_text(const std::filesystem::path& results);

}  // namespace cachenet::cli
