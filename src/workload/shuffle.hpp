#pragma once

#include <array>
#include <bit>

#include "core/random.hpp"

namespace cachenet {

/// A pseudo-random permutation of the numbers from 1 to `count` that needs no table: a Feistel
/// network on the next power of two, applied again while the result is out of range.
class Shuffle {
public:
    Shuffle(std::uint64_t count, std::uint64_t key)
        : count_(count),
          key_(key),
          bits_(std::max(2, static_cast<int>(std::bit_width(count - 1)))) {}

    std::uint64_t operator()(std::uint64_t number) const {
        const int low_bits = bits_ / 2;
        const int high_bits = bits_ - low_bits;
        std::uint64_t high = (number - 1) >> low_bits;
        std::uint64_t low = (number - 1) - (high << low_bits);
        do {
            for (std::uint64_t round = 0; round < 6; round += 2) {
                high ^= scramble(key_ + (round << 56) + low) >> (64 - high_bits);
                low ^= scramble(key_ + ((round + 1) << 56) + high) >> (64 - low_bits);
            }
        } while ((high << low_bits | low) >= count_);
        return (high << low_bits | low) + 1;
    }

private:
    std::uint64_t count_;
    std::uint64_t key_;
    int bits_;
};

}  // namespace cachenet
