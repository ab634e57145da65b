#include "analysis/che.hpp"

#include "core/portable_math.hpp"

namespace cachenet {

LruEstimate estimate_lru(std::span<const Popularity::Term> terms, double capacity, double earlier) {
    // The contents are concave in t, so Newton's steps approach the root from below.
    LruEstimate estimate{.time = earlier};
    for (int step = 0; step < 2000; ++step) {
        double contents = 0;
        double misses = 0;
        double curvature = 0;
        estimate.hit_ratio = 0;
        for (const auto [probability, count] : terms) {
            const double held = portable::one_minus_exp(probability * estimate.time);
            const double missed = count * probability * (1 - held);
            contents += count * held;
            misses += missed;
            curvature += missed * probability;
            estimate.hit_ratio += count * probability * held;
        }
        const bool holds_all = misses < 1e-200;
        estimate.marginal_hit_ratio = holds_all ? 0 : curvature / misses;
        if (holds_all || capacity - contents <= capacity * 1e-12) break;
        estimate.time += (capacity - contents) / misses;
    }
    return estimate;
}

}  // namespace cachenet
