#pragma once

#include <queue>

#include "core/backlog.hpp"
#include "core/types.hpp"

namespace cachenet {

/// When copies are due to be dropped, earliest first.
///
/// Copies that come from the origin with one TTL are due in the order of their coming, so most are
/// appended to a list. Only the others go to a heap.
class RemovalQueue {
public:
    using Removal = std::pair<Time, ObjectId>;

    std::size_t size() const { return in_order_.size() + others_.size(); }
    Time next_time() const { return next_time_; }

    void push(Removal removal) {
        next_time_ = std::min(next_time_, removal.first);
        if (in_order_.empty() || in_order_.view().back() <= removal) return in_order_.push(removal);
        others_.push(removal);
    }

    Removal pop() {
        const Removal first = front();
        list_is_first() ? in_order_.pop() : others_.pop();
        next_time_ = size() == 0 ? never : front().first;
        return first;
    }

    /// The queue must not be empty.
    const Removal& front() const { return list_is_first() ? in_order_.front() : others_.top(); }

private:
    bool list_is_first() const {
        return others_.empty() || (!in_order_.empty() && in_order_.front() < others_.top());
    }

    Backlog<Removal> in_order_;
    std::priority_queue<Removal, std::vector<Removal>, std::greater<>> others_;
    Time next_time_ = never;
};

}  // namespace cachenet
