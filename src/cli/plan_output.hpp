#pragma once

#include <filesystem>
#include <string>

namespace cachenet::cli {

/// For each search in a results file, a table of its answer, the runners-up and the frontier. Empty
/// if it has none.
std::string plans_as_text(const std::filesystem::path& results);

/// Writes those designs as scenarios, in a folder beside the results, and returns that. It removes
/// the designs of an earlier plan there.
std::filesystem::path write_designs(const std::filesystem::path& results);

}  // namespace cachenet::cli
