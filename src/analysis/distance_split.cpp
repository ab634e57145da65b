#include "analysis/distance_split.hpp"

#include <algorithm>

#include "analysis/allotment.hpp"

namespace cachenet {

std::vector<std::uint64_t> split_by_distance(std::uint64_t capacity,
                                             std::vector<DistantObjects> objects,
                                             std::span<const std::uint64_t> origins) {
    const auto worth = [](const DistantObjects& some) {
        return some.share * some.distance / static_cast<double>(some.weight);
    };
    std::stable_sort(objects.begin(), objects.end(),
                     [&](const auto& a, const auto& b) { return worth(a) > worth(b); });
    std::vector<std::uint64_t> sizes(origins.size());
    for (const DistantObjects& some : objects) {
        const std::uint64_t taken = std::min(some.count, capacity / some.weight) * some.weight;
        sizes[some.distance - 1] += taken;
        capacity -= taken;
    }
    const std::vector<std::uint64_t> spare = apportion(capacity, origins);
    for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] += spare[i];
    return sizes;
}

}  // namespace cachenet
