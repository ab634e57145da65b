#pragma once

#include <algorithm>
#include <cstddef>

namespace cachenet {

/// Starts to fetch memory that is about to be written.
inline void fetch_ahead(const void* address) {
    __builtin_prefetch(address, 1);
    asm volatile("");  // GCC drops the calls of a function that does nothing but prefetch.
}

inline constexpr std::size_t burst = 32;

/// Calls `work(i)` for each i below `count`, after `far(i)` has had time to fetch what `near(i)`
/// reads, and that what the work reads.
///
/// The hints come in bursts, not one per item. A prefetch that misses the TLB holds up the
/// instructions behind it, so only prefetches that stand close together wait at the same time.
void in_bursts(std::size_t count, const auto& far, const auto& near, const auto& work) {
    const auto for_burst = [count](std::size_t first, const auto& step) {
        for (std::size_t i = first, end = std::min(first + burst, count); i < end; ++i) step(i);
    };
    for_burst(0, far);
    for (std::size_t first = 0; first < count; first += burst) {
        for_burst(first + burst, far);
        for_burst(first, near);
        for_burst(first, work);
    }
}

void in_bursts(std::size_t count, const auto& prefetch, const auto& work) {
    in_bursts(
        count, prefetch, [](std::size_t /*i*/) {}, work);
}

}  // namespace cachenet
