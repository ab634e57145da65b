#pragma once

#include <cmath>

#include "scenario/variant.hpp"

namespace cachenet::planning {

/// Designs are compared by these figures. Less is better in each.
enum Figure : std::size_t {
    misses,       ///< The share of the requests that miss.
    byte_misses,  ///< The share of the bytes that miss.
    late,         ///< The share of the requests that exceed the target's latency, or fail.
    peak_rate,    ///< The origins' peak rate, in bytes a second.
    latency,      ///< The mean latency.
    traffic_cost,
    cost,  ///< The total cost, with that of traffic.
    figure_count
};

using Figures = std::array<double, figure_count>;

/// A goal names the figure to minimise, and upper limits on others.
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
    Figure offload = byte_misses;  ///< Either `misses` or `byte_misses`.
    double longest_latency = HUGE_VAL;
    std::uint32_t level = 0;
};

}  // namespace cachenet::planning
