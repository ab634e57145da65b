#pragma once

#include <algorithm>
#include <cstddef>

namespace cachenet {

/// Starts to fetch memory that is about to be written.
inline void fetch_ahead(const void* address) {
    __builtin_prefetch(address, 1);
    asm volatile("");  // GCC drops the calls of a function that does nothing but prefetch.
}

/// Branches on an outcome that is known early, before a branch that will nearly always go the same
/// way, but only after a long computation. The processor then misses this one, at less cost, and
/// foresees the other from it.
[[gnu::always_inline]] inline void foreshadow(bool outcome) {
    if (outcome) asm volatile("nop");
}

/// Returns 1 or 0, for arithmetic that stands for a branch which could not be predicted. It hides
/// from the compiler that the result has only two values, or that would make a branch of it again.
[[gnu::always_inline]] inline int as_number(bool outcome) {
    int number = outcome ? 1 : 0;
    asm("" : "+r"(number));
    return number;
}

inline constexpr std::size_t burst = 32;

void for_burst(std::size_t count, std::size_t first, const auto& step) {
    for (std::size_t i = first, end = std::min(first + burst, count); i < end; ++i) step(i);
}

/// Takes each i below `count` through the stages in their order. The last stage does the work, and
/// each earlier one has had time to fetch what the next reads.
///
/// The hints come in bursts, not one per item. A prefetch that misses the TLB holds up the
/// instructions behind it, so only prefetches that stand close together wait at the same time.
void in_bursts(std::size_t count, const auto&... stages) {
    // In the first rounds some bursts lie before the start. Their positions wrap around to beyond
    // the end, so they are empty.
    for (std::size_t first = 0; first < count + (sizeof...(stages) - 1) * burst; first += burst) {
        std::size_t start = first + burst;
        (for_burst(count, start -= burst, stages), ...);
    }
}

}  // namespace cachenet
