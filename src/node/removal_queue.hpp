#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "core/buffer.hpp"
#include "core/bursts.hpp"
#include "core/types.hpp"

namespace cachenet {

/// When a copy is due to be dropped for its age.
struct ScheduledRemoval {
    Time time;
    ObjectId object;

    auto operator<=>(const ScheduledRemoval&) const = default;
};

/// The scheduled removals of one cache, earliest first. Ties go by object.
///
/// A heap of them all would miss the processor's cache at every level. Also, in a full cache most
/// copies are evicted before their removals are due. So only the removals up to a *horizon* are
/// kept in order, and later ones wait unsorted. When the horizon moves, a filter sees those that it
/// passes, and only what that leaves is sorted.
class RemovalQueue {
public:
    /// Erases any removals that are no longer needed from a list, and keeps the order of the
    /// others.
    using Filter = std::function<void(std::vector<ScheduledRemoval>&)>;

    std::size_t size() const { return sorted_.size() + latecomers_.size() + later_.size(); }
    /// No removal is due before this time.
    Time next_time() const { return next_time_; }

    void push(ScheduledRemoval removal) {
        constexpr std::size_t two_lines = 8;
        next_time_ = std::min(next_time_, removal.time);
        if (removal.time <= horizon_) [[unlikely]]
            return push_latecomer(removal);
        later_.push(removal);
        fetch_ahead(&later_.view().back() + two_lines);
    }

    /// Whether the horizon must move before the next `pop`.
    bool is_at_horizon() const { return sorted_.empty() && latecomers_.empty(); }
    /// The queue must be at its horizon, and must not be empty.
    void move_horizon(const Filter& filter);

    /// Takes out the removal that is due at `next_time`. The queue must not be at its horizon.
    ScheduledRemoval pop() {
        const bool is_latecomer =
            !latecomers_.empty() && (sorted_.empty() || latecomers_.front() < sorted_.back());
        if (is_latecomer) [[unlikely]]
            return pop_latecomer();
        const ScheduledRemoval first = sorted_.back();
        sorted_.pop_back();
        find_next_time();
        return first;
    }

    /// Lists most of the removals up to the horizon, for prefetching. The earliest is last.
    std::span<const ScheduledRemoval> coming() const { return sorted_; }

private:
    void push_latecomer(ScheduledRemoval removal);
    ScheduledRemoval pop_latecomer();
    void find_next_time() {
        next_time_ = !sorted_.empty() ? sorted_.back().time
                     : later_.empty() ? never
                                      : horizon_ + Time{1};
        if (!latecomers_.empty()) next_time_ = std::min(next_time_, latecomers_.front().time);
    }

    Time next_time_ = never;
    Time horizon_ = Time::min();
    Buffer<ScheduledRemoval> later_;        // The removals beyond the horizon.
    std::vector<ScheduledRemoval> sorted_;  // Those that the horizon has passed, earliest last.
    // This is a heap of the removals that were within the horizon when they were pushed.
    std::vector<ScheduledRemoval> latecomers_;
};

}  // namespace cachenet
