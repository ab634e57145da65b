#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

namespace cachenet {

/// Zeroed memory, aligned to a cache line if it fills one, and on huge pages unless it is tiny.
void* allocate_pages(std::size_t bytes);
void release_pages(void* memory, std::size_t bytes);
/// Gives back at once the huge pages of such memory that end after `from`, and not after `to`.
void discard_pages(void* memory, std::size_t from, std::size_t to);

/// A zeroed array for tables that are read at random, where TLB misses would cost as much as the
/// reads themselves.
template <class T>
class PageArray {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    PageArray() = default;
    explicit PageArray(std::size_t size)
        : data_(static_cast<T*>(allocate_pages(size * sizeof(T)))), size_(size) {}
    PageArray(PageArray&& other) noexcept
        : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
    PageArray& operator=(PageArray&& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        return *this;
    }
    ~PageArray() { release_pages(data_, size_ * sizeof(T)); }

    std::size_t size() const { return size_; }
    T& operator[](std::size_t index) { return data_[index]; }
    const T& operator[](std::size_t index) const { return data_[index]; }
    T* begin() { return data_; }
    T* end() { return data_ + size_; }
    const T* begin() const { return data_; }
    const T* end() const { return data_ + size_; }

    /// Calls `take(first, stretch)` for stretches of the first `count` elements, in order, and
    /// destroys each afterwards. So a table is not in memory twice while it is copied.
    void consume(std::size_t count, const auto& take) {
        constexpr std::size_t at_once = (std::size_t{1} << 20) / sizeof(T);
        for (std::size_t first = 0; first < count; first += at_once) {
            const std::size_t end = std::min(first + at_once, count);
            take(first, std::span(data_ + first, end - first));
            discard_pages(data_, first * sizeof(T), end * sizeof(T));
        }
    }

    /// Grows to `size` elements, of which the first `kept` keep their values.
    void grow(std::size_t size, std::size_t kept) {
        PageArray larger(size);
        consume(kept, [&](std::size_t first, std::span<const T> some) {
            std::copy(some.begin(), some.end(), larger.data_ + first);
        });
        *this = std::move(larger);
    }

private:
    T* data_ = nullptr;
    std::size_t size_ = 0;
};

/// The next size of a table that starts small and is expected to end at `target`. Steps are counted
/// back from the target, so that the last one lands on it and copies only a quarter of it.
constexpr std::size_t next_table_size(std::size_t size, std::size_t target) {
    if (size >= target) return size + size / 2;
    while (target / 4 > size) target /= 4;
    return target;
}

}  // namespace cachenet
