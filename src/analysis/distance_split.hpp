#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cachenet {

/// Objects that are equally popular, equally large and equally far from their origins.
struct DistantObjects {
    std::uint32_t distance = 1;  ///< In hops, from 1.
    double share = 0;            ///< Of the requests, for each.
    std::uint64_t count = 1;
    std::uint64_t weight = 1;  ///< What each takes of the capacity.
};

/// The sizes of a cache's lists, by distance from 1, that save the most hops if each holds its most
/// popular objects (Kamiyama, Nakano and Shiomoto, equation 4). The savings of each list are
/// concave, so the best objects by share times distance give the optimum of the paper's dynamic
/// program.
///
/// Room that no object needs is split in proportion to `origins`, which has an entry for each
/// distance.
std::vector<std::uint64_t> split_by_distance(std::uint64_t capacity,
                                             std::vector<DistantObjects> objects,
                                             std::span<const std::uint64_t> origins);

}  // namespace cachenet
