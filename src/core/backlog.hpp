#pragma once

#include "core/archive.hpp"
#include "core/buffer.hpp"

namespace cachenet {

/// Plain records, first in, first out, in one piece of memory.
template <class T>
class Backlog {
public:
    std::size_t size() const { return records_.size() - taken_; }
    bool empty() const { return size() == 0; }
    std::span<const T> view() const { return records_.view().subspan(taken_); }
    const T& front() const { return view().front(); }

    void push(const T& record) { records_.push(record); }

    void pop(std::size_t count = 1) {
        taken_ += count;
        if (2 * taken_ >= records_.size()) records_.drop_front(std::exchange(taken_, 0));
    }

    void serialize(Archive& archive) {
        records_.drop_front(std::exchange(taken_, 0));
        archive(records_);
    }

private:
    Buffer<T> records_;
    std::size_t taken_ = 0;
};

}  // namespace cachenet
