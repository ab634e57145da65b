#pragma once

#include <bit>
#include <span>

#include "cache/sequence_bucket.hpp"

namespace cachenet {

/// A view of a ring of bits, one for each sequence number in use. A number is *dead* if its bit is
/// set, and otherwise *living*. The count of words must be a power of two.
class DeadNumbers {
public:
    static constexpr Sequence word_bits = 64;

    DeadNumbers(std::uint64_t* words, std::size_t count) : words_(words), mask_(count - 1) {}

    std::size_t index_of(Sequence number) const { return number >> 6 & mask_; }
    std::uint64_t& word_of(Sequence number) const { return words_[index_of(number)]; }
    static Sequence start_of_word(Sequence number) { return number & -word_bits; }

    /// `is_dead` is 1 or 0.
    void mark_if(std::uint64_t is_dead, Sequence number) const {
        word_of(number) |= is_dead << (number & 63);
    }

    /// Returns a bit for each living number, from this one to the end of its word.
    std::uint64_t living_from(Sequence number) const { return ~word_of(number) >> (number & 63); }
    /// Counts the living numbers from the start of this one's word to before this one.
    Sequence living_before(Sequence number) const {
        return std::popcount(~word_of(number) & ((std::uint64_t{1} << (number & 63)) - 1));
    }

    /// Returns the first living number from this one on.
    Sequence first_living(Sequence number) const {
        for (;; number = start_of_word(number) + word_bits) {
            if (const std::uint64_t living = living_from(number)) [[likely]]
                return number + std::countr_zero(living);
        }
    }

    /// Returns the number that follows the first `count` living ones from `number` on.
    Sequence past_living(Sequence number, Sequence count) const {
        for (; count > 0; number = start_of_word(number) + word_bits) {
            const std::uint64_t living = living_from(number);
            if (std::popcount(living) >= count) return number + position_of(living, count - 1) + 1;
            count -= std::popcount(living);
        }
        return number;
    }

private:
    /// Returns the position of the set bit that has `lower` set bits below it, without a branch.
    static int position_of(std::uint64_t bits, int lower) {
        int position = 0;
        for (int half = 32; half > 0; half /= 2) {
            const int in_half = std::popcount(bits >> position & ((std::uint64_t{1} << half) - 1));
            const int is_above = lower >= in_half ? -1 : 0;
            lower -= in_half & is_above;
            position += half & is_above;
        }
        return position;
    }

    std::uint64_t* words_;
    std::size_t mask_;
};

}  // namespace cachenet
