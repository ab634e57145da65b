#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/types.hpp"

namespace cachenet {

/// When copies are due to be dropped, earliest first.
///
/// A heap of all removals would miss the processor's cache at every level. So only those before a
/// horizon are kept in order. Later ones are appended to a list, and are sorted when the horizon
/// reaches them.
class RemovalQueue {
public:
    using Removal = std::pair<Time, ObjectId>;

    std::size_t size() const { return soon_.size() + later_.size(); }
    Time next_time() const { return next_time_; }

    void push(const Removal& removal) {
        next_time_ = std::min(next_time_, removal.first);
        if (soon_.empty() || soon_.front() < removal) return later_.push_back(removal);
        soon_.insert(std::ranges::lower_bound(soon_, removal, std::greater<>{}), removal);
    }

    /// The queue must not be empty.
    Removal pop() {
        if (soon_.empty()) move_horizon();
        const Removal first = soon_.back();
        soon_.pop_back();
        if (soon_.empty()) move_horizon();
        next_time_ = soon_.empty() ? never : soon_.back().first;
        return first;
    }

    /// Returns up to `count` of the next removals.
    std::span<const Removal> some_next(std::size_t count) const {
        return std::span(soon_).last(std::min(count, soon_.size()));
    }

private:
    void move_horizon();

    std::vector<Removal> soon_;  // This is sorted, with the earliest last.
    std::vector<Removal> later_;
    Time next_time_ = never;
};

}  // namespace cachenet
