#pragma once

#include <cmath>

#include "scenario/variant.hpp"

namespace cachenet::planning {

/// What is compared of designs. Less is better in each.
enum Figure : std::size_t {
    misses,       ///< As a share of the requests.
    byte_misses,  ///< Of the bytes.
    late,         ///< The share of the requests that exceed the target's latency, or fail.
    peak_rate,    ///< Of the origins, in bytes a second.
    latency,      ///< The mean.
    traffic_cost,
    cost,  ///< That and all else.
    figure_count
};

using Figures = std::array<double, figure_count>;

/// What is to be least, and within which limits.
struct Goal {
    Figure objective = cost;
    std::vector<std::pair<Figure, double>> limits{};

    bool is_met_by(const Figures& figures) const {
        return std::ranges::all_of(limits, [&](const auto& limit) {
            return figures[limit.first] <= limit.second * (1 + 1e-13) + 1e-15;
        });
    }
};

/// The keys of `[target]`.
struct Targets {
    explicit Targets(const Variant& variant);

    Goal goal;
    Figure offload = byte_misses;  ///< The one of the two shares that it cares for.
    double longest_latency = HUGE_VAL;
    std::uint32_t level = 0;
};

}  // namespace cachenet::planning
