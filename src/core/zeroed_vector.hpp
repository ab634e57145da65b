#pragma once

#include <cstdlib>
#include <cstring>
#include <new>
#include <vector>

namespace cachenet {

template <class T>
struct ZeroedAllocator {
    using value_type = T;

    ZeroedAllocator() = default;
    template <class Other>
    explicit ZeroedAllocator(const ZeroedAllocator<Other>& /*other*/) {}

    T* allocate(std::size_t count) {
        // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
        void* memory = std::calloc(count, sizeof(T));
        if (memory == nullptr) throw std::bad_alloc();
        return static_cast<T*>(memory);
    }
    void deallocate(T* memory, std::size_t /*count*/) { std::free(memory); }
    void construct(T* /*place*/) {}

    bool operator==(const ZeroedAllocator&) const = default;
};

/// Counters that begin as zeros, of which a long list takes memory only where it is written. It
/// must never shrink.
template <class T>
using ZeroedVector = std::vector<T, ZeroedAllocator<T>>;

/// Whether a row of one is still as it began.
template <class T>
bool is_zero(const T& row) {
    static constexpr char zeros[sizeof row] = {};
    return std::memcmp(static_cast<const void*>(&row), zeros, sizeof zeros) == 0;
}

}  // namespace cachenet
