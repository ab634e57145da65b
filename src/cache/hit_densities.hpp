#pragma once

#include <algorithm>
#include <bit>

#include "core/archive.hpp"

namespace cachenet {

/// LHD's model: the hits that an object can expect for each request that it stays in the cache, by
/// its class and its age. Ages count the cache's requests since the object's last.
class HitDensities {
public:
    /// Returns the class of an object whose last two hits have come at these ages together. Class 0
    /// is for objects without a hit.
    static std::uint8_t class_of_hits(std::uint64_t ages) {
        return static_cast<std::uint8_t>(
            std::clamp<int>(33 - std::bit_width(ages), 1, classes - 1));
    }

    float at(std::uint8_t object_class, std::uint64_t age) const {
        if (!densities_.empty()) return densities_[cell_of(object_class, age)];
        // Until it has learnt, it favours young objects whose hits have come soon. These first
        // densities are libCacheSim's, so that the two can be compared on short traces.
        const int favour = object_class == 0 ? 0 : std::clamp(object_class - 7, 1, 15);
        return static_cast<float>(favour + 17) /
               static_cast<float>(static_cast<std::int64_t>(age >> 10) + 1);
    }

    void count_hit(std::uint8_t object_class, std::uint64_t age) {
        ++ends_at(object_class, age).hits;
    }
    void count_eviction(std::uint8_t object_class, std::uint64_t age) {
        ++ends_at(object_class, age).evictions;
    }

    /// Derives the densities from the counts, and lets the counts fade.
    void learn() {
        constexpr float fading = 0.9F;
        densities_.assign(classes * bins, 0);
        for (std::size_t first = 0; first < ends_.size(); first += bins) {
            // These are sums over all lifetimes that have reached the bin.
            double hits = 0;
            double lifetimes = 0;
            double time_left = 0;
            for (std::size_t bin = bins; bin-- > 0;) {
                EndedLifetimes& ends = ends_[first + bin];
                const double own = ends.hits + ends.evictions;
                time_left += width_of(bin) * (lifetimes + own / 2);
                hits += ends.hits;
                lifetimes += own;
                if (lifetimes > 1e-5)
                    densities_[first + bin] = static_cast<float>(hits / time_left);
                ends = {ends.hits * fading, ends.evictions * fading};
            }
        }
    }

    void serialize(Archive& archive) { archive(ends_, densities_); }

private:
    static constexpr int classes = 32;
    /// Each doubling of the age has 8 bins, so that one table suits caches of any size.
    static constexpr std::size_t bins = 8 * 36;

    /// The lifetimes that have ended at one age.
    struct EndedLifetimes {
        float hits;
        float evictions;
    };

    static std::size_t cell_of(std::uint8_t object_class, std::uint64_t age) {
        const int shift = std::bit_width(age | 8) - 4;
        return object_class * bins + std::min<std::size_t>(8 * shift + (age >> shift), bins - 1);
    }
    static double width_of(std::size_t bin) {
        return static_cast<double>(std::uint64_t{1} << (bin < 16 ? 0 : bin / 8 - 1));
    }
    EndedLifetimes& ends_at(std::uint8_t object_class, std::uint64_t age) {
        if (ends_.empty()) ends_.resize(classes * bins);
        return ends_[cell_of(object_class, age)];
    }

    std::vector<EndedLifetimes> ends_;
    std::vector<float> densities_;
};

}  // namespace cachenet
