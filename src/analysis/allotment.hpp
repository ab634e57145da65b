#pragma once

#include <span>
#include <vector>

#include "analysis/gain_curve.hpp"

namespace cachenet {

/// Someone who wants places in a shared cache.
struct Claim {
    const GainCurve* gains = nullptr;
    double rate = 0;
    std::uint64_t places = 0;  ///< Those that it has already, in other caches.
};

/// Splits `total` in proportion to `weights`, which are not all zero, into parts that sum to it.
std::vector<std::uint64_t> apportion(std::uint64_t total, std::span<const std::uint64_t> weights);
/// Splits `total` in proportion to real weights. If they are all zero, so are the parts.
std::vector<std::uint64_t> apportion_by(std::uint64_t total, std::span<const double> weights);

/// Gives each of `places` to the claim whose rate of hits it raises most. Ties, and places that
/// nobody gains by, are shared.
///
/// Doing so for each cache of a tree, from the edges up, maximises the whole rate of hits: the
/// gains fall, and a claim on a cache is also one on every cache above it.
std::vector<std::uint64_t> allot_by_gain(std::uint64_t places, std::span<const Claim> claims);

}  // namespace cachenet
