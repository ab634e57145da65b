#include "analysis/knees.hpp"

#include <algorithm>

#include "core/portable_math.hpp"

namespace cachenet {

std::vector<std::uint64_t> knees_of(std::span<const std::uint64_t> capacities,
                                    std::span<const double> hit_ratios) {
    constexpr std::size_t most = 3;
    constexpr double least_height = 0.02;
    if (capacities.size() < 3) return {};
    const auto x = [&](std::size_t i) {
        return portable::log(std::max(static_cast<double>(capacities[i]), 0.5));
    };
    // Corners of both kinds divide the curve, since a knee may follow a steep rise.
    std::vector<std::size_t> corners{0, capacities.size() - 1};
    std::vector<std::uint64_t> knees;
    while (knees.size() < most) {
        double height = 0;
        std::size_t corner = 0;
        for (std::size_t part = 0; part + 1 < corners.size(); ++part) {
            const std::size_t a = corners[part];
            const std::size_t b = corners[part + 1];
            const double slope = (hit_ratios[b] - hit_ratios[a]) / (x(b) - x(a));
            for (std::size_t i = a + 1; i < b; ++i) {
                const double own = hit_ratios[i] - hit_ratios[a] - slope * (x(i) - x(a));
                if (std::abs(own) <= std::abs(height)) continue;
                height = own;
                corner = i;
            }
        }
        if (std::abs(height) < least_height) break;
        corners.insert(std::ranges::upper_bound(corners, corner), corner);
        if (height > 0) knees.push_back(corner);
    }
    std::ranges::sort(knees);
    return knees;
}

}  // namespace cachenet
