#pragma once

#include <cmath>

#include "commands/plan/requirements.hpp"

namespace cachenet::planning {

/// Designs are compared by these figures. Less is better in each.
enum Figure : std::size_t {
    misses,       ///< The share of the requests that miss.
    byte_misses,  ///< The share of the bytes that miss.
    late,         ///< The share of the requests that exceed the target's latency, or fail.
    peak_rate,    ///< The origins' peak rate, in bytes a second.
    latency,      ///< The mean latency.
    /// The highest `Requirement::strain_of` that no other figure shows, or that a failure causes.
    strain,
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

/// Returns the figure that a requirement limits, unless it only counts in `strain`.
std::optional<Figure> figure_of(const Requirement& requirement);

/// The single failures under which the targets must hold too.
enum class Survives : std::uint8_t { nothing, server, node };

/// The keys of `[target]`.
struct Targets {
    explicit Targets(const Variant& variant);

    std::vector<Requirement> requirements;
    Goal goal;
    bool needs_nodes = false;  ///< Whether an Outcome must say what came of each node.
    Survives survives = Survives::nothing;
    Time failure_duration = std::chrono::hours{1};
    Figure offload = byte_misses;  ///< Either `misses` or `byte_misses`.
    double longest_latency = HUGE_VAL;
    std::uint32_t level = 0;
};

}  // namespace cachenet::planning
