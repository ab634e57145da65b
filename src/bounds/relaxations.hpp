#pragma once

#include <functional>

#include "bounds/intervals.hpp"

/// Upper bounds on the hits of one cache. FOO and PFOO-L are from Berger, Beckmann and
/// Harchol-Balter, "Practical bounds on optimal caching with variable object sizes", 2018.
namespace cachenet {

/// Returns the capacity that is free for all of a time, given by its start and its end.
using Room = std::function<std::uint64_t(std::uint32_t, std::uint32_t)>;

/// Solves the relaxation as a minimum-cost flow, which is FOO. Its time grows about with the square
/// of the number of intervals.
Relaxation relax_by_flow(Intervals intervals, const Room& room);

/// Solves the relaxation if all values are in proportion to their weights. Belady's rule then
/// applies to each unit of weight: what is needed last is given up first.
Relaxation relax_by_belady(Intervals intervals, std::uint64_t capacity);

/// Returns PFOO-L: the bound for a cache that must keep its capacity only on average, from the time
/// `from` on.
double bound_by_average_capacity(Intervals intervals, std::uint64_t capacity, std::uint32_t from);

}  // namespace cachenet
