#pragma once

#include <filesystem>
#include <vector>

namespace cachenet {

/// Returns the positive weights in a popularity file, highest first. Each line has a weight, or a
/// name and a weight; the first may be a header. Throws InputError with the line.
std::vector<double> read_weights(const std::filesystem::path& path);

}  // namespace cachenet
