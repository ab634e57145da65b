#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/archive.hpp"
#include "workload/popularity.hpp"

namespace cachenet {

/// What each further place in a cache adds to its hit ratio. The gain never rises from one place to
/// the next, and is 0 past the last.
///
/// It is exact for the first `2 * detail` places. From there on it is known at steps that grow by a
/// share of 1 / `detail`, and is straight in between.
class GainCurve {
public:
    /// No place gains anything.
    GainCurve() = default;

    /// For a cache that holds the most popular objects.
    static GainCurve of_static(const Popularity& law, std::uint64_t places, unsigned detail);
    static GainCurve of_static(std::span<const Popularity::Term> terms, std::uint64_t places,
                               unsigned detail);

    /// For LRU, by Che's approximation.
    static GainCurve of_lru(std::span<const Popularity::Term> terms, std::uint64_t places,
                            unsigned detail);

    /// How many places gain more than `gain`, which is not negative.
    std::uint64_t places_above(double gain) const;

    void serialize(Archive& archive) { archive(points_, places_); }

private:
    /// `mean_gain(first, last)` is called for one stretch of places after the other, from 1.
    GainCurve(std::uint64_t places, unsigned detail,
              const std::function<double(std::uint64_t, std::uint64_t)>& mean_gain);

    struct Point {
        double place;
        double gain;
    };

    std::vector<Point> points_;
    std::uint64_t places_ = 0;
};

}  // namespace cachenet
