#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/backlog.hpp"
#include "core/bursts.hpp"
#include "core/types.hpp"

namespace cachenet {

/// When copies are due to be dropped, earliest first.
///
/// Most copies come from the origin with the same lifetime. Each removal then comes after all that
/// were pushed before it, and is only appended to a first list. That fails for copies that arrive
/// with an age, and for many that are due at one time, since ties go by object.
///
/// A heap of those others would miss the processor's cache at every level. So only those before a
/// horizon are kept sorted. Later ones wait unsorted until the horizon reaches them.
class RemovalQueue {
public:
    struct Removal {
        Time time;
        ObjectId object;

        bool operator<(const Removal& other) const {
            return time != other.time ? time < other.time : object < other.object;
        }
    };

    std::size_t size() const { return in_order_.size() + soon_.size() + later_.size(); }
    Time next_time() const { return next_time_; }

    void push(Time time, ObjectId object) {
        const Removal removal{time, object};
        next_time_ = std::min(next_time_, time);
        if (removal < last_in_order_) return push_out_of_order(removal);
        in_order_.push(last_in_order_ = removal);
        fetch_ahead(&in_order_.view().back() + 2 * per_line);
    }

    /// The queue must not be empty.
    Removal pop() {
        if (next_out_of_order_ == next_time_ && soon_.empty()) move_horizon();
        // If `soon_` is still empty, then `in_order_` has the earliest removal.
        const bool is_in_order =
            soon_.empty() || (!in_order_.empty() && in_order_.front() < soon_.back());
        const Removal first = is_in_order ? in_order_.front() : soon_.back();
        if (is_in_order) {
            in_order_.pop();
            fetch_ahead(in_order_.view().data() + 2 * per_line);
        } else {
            soon_.pop_back();
            if (soon_.empty()) move_horizon();
            if (soon_.size() > 2 * per_line) fetch_ahead(&soon_.back() - 2 * per_line);
            next_out_of_order_ = soon_.empty() ? never : soon_.back().time;
        }
        next_time_ =
            std::min(in_order_.empty() ? never : in_order_.front().time, next_out_of_order_);
        was_in_order_ = is_in_order;
        return first;
    }

    /// Guesses, for prefetching, the object that will be popped after `ahead` others. It assumes
    /// that all of them come from the same list as the last removal did.
    std::optional<ObjectId> coming(std::size_t ahead) const {
        if (ahead >= (was_in_order_ ? in_order_.size() : soon_.size())) return std::nullopt;
        return (was_in_order_ ? in_order_.view()[ahead] : soon_[soon_.size() - 1 - ahead]).object;
    }

private:
    static constexpr std::size_t per_line = 4;  // Removals in a line of the processor's cache.

    void push_out_of_order(Removal removal);
    void move_horizon();

    Time next_time_ = never;
    Removal last_in_order_{Time::min(), ObjectId{}};
    Backlog<Removal> in_order_;
    bool was_in_order_ = false;
    Time next_out_of_order_ = never;  // The earliest time in `soon_` and `later_`.
    std::vector<Removal> soon_;       // This is sorted, with the earliest last.
    std::vector<Removal> later_;
    Time horizon_ = Time::min();
};

}  // namespace cachenet
