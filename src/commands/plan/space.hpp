#pragma once

#include "commands/plan/trials.hpp"

namespace cachenet::planning {

/// An axis has the capacities that a level may have. Either all are above 0, or 0 is the only one.
struct Axis {
    Capacity least{};
    std::uint64_t most = 0;
    std::vector<std::uint64_t> only{};  ///< Rising. Empty for all between the two.
    bool is_token_at_least = false;     ///< Whether its least only stands in for no cache at all.
    bool is_one_server_at_least = false;

    bool varies() const { return least.amount < most; }
    /// Returns the allowed capacity that is nearest on a logarithmic scale.
    std::uint64_t nearest(double logarithm) const;
};

/// Designs that differ only in how large their caches are.
struct Family {
    Design choices{};
    std::vector<Axis> axes{};  ///< By level; or one, for the total. Empty if nothing varies.
    bool is_total = false;

    Design design_of(std::span<const std::uint64_t> amounts) const;
    std::vector<std::uint64_t> largest() const;
    /// Whether a cache is so small that the design equals one of a family that lacks its level.
    bool has_token_cache(std::span<const std::uint64_t> amounts) const;
};

/// Returns the capacity of one server of a level, if the scenario gives it.
std::optional<Capacity> server_capacity_at(const Variant& variant, std::size_t level);

/// Returns the families that `[search]` allows, or none without that section. The first has every
/// level. Throws InputError.
std::vector<Family> read_families(const Variant& variant);

}  // namespace cachenet::planning
