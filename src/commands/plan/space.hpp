#pragma once

#include "commands/plan/trials.hpp"

namespace cachenet::planning {

/// The capacities that a level may have. Either all are above 0, or there is only that.
struct Axis {
    Capacity least{};
    std::uint64_t most = 0;
    std::vector<std::uint64_t> only{};  ///< Rising. Empty for all between the two.
    bool is_token_at_least = false;     ///< Whether its least only stands in for no cache at all.

    bool varies() const { return least.amount < most; }
    /// The one that is nearest on a logarithmic scale.
    std::uint64_t nearest(double logarithm) const;
};

/// Designs that differ only in how large their caches are.
struct Family {
    Design choices{};
    std::vector<Axis> axes{};  ///< By level; or one, for the total. Empty if nothing varies.
    bool is_total = false;

    Design design_of(std::span<const std::uint64_t> amounts) const;
    std::vector<std::uint64_t> largest() const;
    /// Whether it is as good as a design of another family, which lacks a level.
    bool has_token_cache(std::span<const std::uint64_t> amounts) const;
};

/// All that `[search]` allows; empty without one. The first has every level. Throws InputError.
std::vector<Family> read_families(const Variant& variant);

}  // namespace cachenet::planning
