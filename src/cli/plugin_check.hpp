#pragma once

#include <filesystem>

#include "engine/communicator.hpp"

namespace cachenet::cli {

/// Tests plugins, and prints a line for each test that they pass. A single process starts two ranks
/// for the last test.
void check_plugins(const std::vector<std::filesystem::path>& paths, Communicator& ranks);

}  // namespace cachenet::cli
