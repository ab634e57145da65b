#pragma once

#include <functional>

#include "bounds/intervals.hpp"

/// Lower bounds on the best hits of one cache. Each function says for each interval whether it is
/// kept, and the kept intervals never exceed the capacity.
namespace cachenet {

/// Keeps what a relaxation keeps whole, and then whatever else still fits.
std::vector<bool> round_relaxation(Intervals intervals, const Relaxation& relaxation,
                                   std::uint64_t capacity);

/// Returns PFOO-U. It takes the intervals in segments, the densest first, and gives each segment
/// the rounded flow through the room that the earlier ones have left. `progress` gets the share
/// that is done.
std::vector<bool> schedule_in_segments(Intervals intervals, std::uint64_t capacity,
                                       const std::function<void(double)>& progress);

}  // namespace cachenet
