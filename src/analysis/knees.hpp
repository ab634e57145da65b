#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cachenet {

/// The points, at most three and in order, where a curve over a logarithmic axis flattens most.
/// Each is the highest above the line between its neighbours, by two points of hit ratio at least.
std::vector<std::uint64_t> knees_of(std::span<const std::uint64_t> capacities,
                                    std::span<const double> hit_ratios);

}  // namespace cachenet
