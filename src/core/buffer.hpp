#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

namespace cachenet {

/// A growing array of plain records. Unlike a vector it lends out unwritten room, so that a loop
/// can fill it without zeroing it first and without a branch per record.
template <class T>
class Buffer {
public:
    Buffer() = default;
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer&& other) noexcept {
        swap(other);
        return *this;
    }

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    std::span<const T> view() const { return {data_.get(), size_}; }
    std::span<T> view() { return {data_.get(), size_}; }
    void clear() { size_ = 0; }

    /// Room for `count` records at the end. They count once `commit` says how many were written.
    T* room(std::size_t count) {
        if (capacity_ - size_ < count) [[unlikely]]
            grow(size_ + count);
        return data_.get() + size_;
    }
    void commit(std::size_t count) { size_ += count; }

    void push(const T& record) {
        *room(1) = record;
        ++size_;
    }

    void append(std::span<const T> records) {
        std::copy(records.begin(), records.end(), room(records.size()));
        size_ += records.size();
    }

    void drop_front(std::size_t count) {
        if (count == 0) return;
        std::copy(data_.get() + count, data_.get() + size_, data_.get());
        size_ -= count;
    }

    void swap(Buffer& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
    }

private:
    [[gnu::noinline]] void grow(std::size_t needed) {
        const std::size_t capacity = std::max(needed, capacity_ + capacity_ / 2);
        auto larger = std::make_unique_for_overwrite<T[]>(capacity);
        std::copy_n(data_.get(), size_, larger.get());
        data_ = std::move(larger);
        capacity_ = capacity;
    }

    std::unique_ptr<T[]> data_;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
};

}  // namespace cachenet
