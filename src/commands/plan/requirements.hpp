#pragma once

#include "scenario/variant.hpp"

namespace cachenet::planning {

/// One thing that a plan must meet.
struct Requirement {
    enum class Kind : std::uint8_t {
        hit_ratio,
        byte_hit_ratio,
        in_time,  ///< The share of the requests that are answered within `longest_latency`.
        origin_peak_rate,
        drive_writes,  ///< How often in a day the most worn drive of a tier is written over.
        server_load,   ///< The busiest server's peak rate over its bandwidth.
    };

    Kind kind;
    double limit;
    std::string name;                   ///< It is for people.
    std::optional<std::size_t> part{};  ///< The class or the tier that it is for.
    double longest_latency = 0;

    /// Whether the limit is a share that must be reached. Any other must not be exceeded.
    bool is_least() const { return kind <= Kind::in_time; }
    /// Whether it holds for each node by itself.
    bool is_local() const { return kind >= Kind::drive_writes; }
    std::string_view unit() const;

    /// Returns what a run has reached. `sample` is the share of the objects that it has followed.
    double value_in(const Datasets& datasets, const RunSpec& spec, double sample = 1) const;
    /// Returns the value at each node, of a requirement that is local.
    std::vector<double> values_by_node(const Datasets& datasets, const RunSpec& spec,
                                       double sample = 1) const;
    /// Returns how much of what is allowed a value uses up. It is above 1 if the limit is missed.
    double strain_of(double value) const {
        return is_least() ? (1 - value) / std::max(1 - limit, 1e-12)
                          : value / std::max(limit, 1e-12);
    }
};

/// Reads the limits in `[target]`, and the servers' bandwidth.
std::vector<Requirement> read_requirements(const Variant& variant);

}  // namespace cachenet::planning
