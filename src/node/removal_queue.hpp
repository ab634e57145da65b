#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/bursts.hpp"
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

    void push(Time time, ObjectId object) {
        next_time_ = std::min(next_time_, time);
        if (time <= horizon_) {
            const Removal removal{time, object};
            soon_.insert(std::ranges::lower_bound(soon_, removal, std::greater<>{}), removal);
        } else {
            fetch_ahead(&later_.emplace_back(time, object) + per_line);
        }
    }

    /// The queue must not be empty.
    Removal pop() {
        if (soon_.empty()) move_horizon();
        const Removal first = soon_.back();
        soon_.pop_back();
        if (soon_.empty()) move_horizon();
        if (soon_.size() > 2 * per_line) fetch_ahead(&soon_.back() - 2 * per_line);
        next_time_ = soon_.empty() ? never : soon_.back().first;
        return first;
    }

    /// Returns up to `count` of the next removals, with the earliest last.
    std::span<const Removal> some_next(std::size_t count) const {
        return std::span(soon_).last(std::min(count, soon_.size()));
    }

private:
    static constexpr std::size_t per_line = 4;  // Removals in a line of the processor's cache.

    void move_horizon();

    std::vector<Removal> soon_;  // This is sorted, with the earliest last.
    std::vector<Removal> later_;
    Time horizon_ = Time::min();
    Time next_time_ = never;
};

}  // namespace cachenet
