#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "core/types.hpp"

namespace cachenet {

/// Bins for ranks: one for each of the first, and then 16 to each doubling.
class RankBins {
public:
    /// No bins at all, for a trace.
    RankBins() = default;
    RankBins(std::uint64_t objects, std::uint64_t singles)
        : singles_(std::max<std::int64_t>(singles, 31)),  // Up to there, 16 a doubling is each.
          offset_(singles_ - key(singles_ + 1)),
          size_(objects == 0 ? 0 : of(objects) + 1) {}

    std::size_t size() const { return size_; }

    std::size_t of(std::uint64_t rank) const {
        // Without a branch: no logarithmic bin's number is above its ranks.
        return std::min<std::uint64_t>(rank - 1, std::max(singles_, key(rank) + offset_));
    }

    std::uint64_t first_rank(std::size_t bin) const {
        if (bin <= static_cast<std::size_t>(singles_)) return bin + 1;
        return static_cast<std::uint64_t>(std::bit_cast<double>((bin - offset_) << dropped_bits));
    }

private:
    static constexpr int dropped_bits = 48;

    /// A double's exponent and first four fraction bits.
    static std::int64_t key(std::uint64_t rank) {
        return std::bit_cast<std::int64_t>(static_cast<double>(static_cast<std::int64_t>(rank))) >>
               dropped_bits;
    }

    std::int64_t singles_ = 0;
    std::int64_t offset_ = 0;
    std::size_t size_ = 0;
};

inline constexpr auto powers_of_ten = [] {
    std::array<std::uint64_t, 20> all{1};
    for (std::size_t i = 1; i < all.size(); ++i) all[i] = 10 * all[i - 1];
    return all;
}();

/// Latencies are rounded up to three significant digits, so round ones stay exact.
constexpr std::uint32_t latency_bin(Time latency) {
    const auto nanoseconds = static_cast<std::uint64_t>(latency.count());
    if (nanoseconds <= 1000) return nanoseconds;
    // 1233 / 4096 is just below the logarithm of 2, so this is right or one too few.
    auto digits = static_cast<std::uint32_t>(std::bit_width(nanoseconds - 1) * 1233 >> 12);
    digits += nanoseconds > powers_of_ten[digits] ? 1 : 0;
    return 900 * (digits - 3) +
           static_cast<std::uint32_t>((nanoseconds - 1) / powers_of_ten[digits - 3] + 1);
}

constexpr double latency_bin_edge(std::uint32_t bin) {
    double scale = 1;
    for (; bin > 1000; bin -= 900) scale *= 10;
    return bin * scale / 1e9;
}

}  // namespace cachenet
