#include "bounds/schedules.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "bounds/relaxations.hpp"

namespace cachenet {
namespace {

using Numbers = std::vector<std::uint32_t>;

/// The intervals that have been kept so far.
class PartialSchedule {
public:
    PartialSchedule(Intervals intervals, std::uint64_t capacity)
        : intervals_(intervals),
          capacity_(capacity),
          length_(intervals.empty() ? 1 : intervals.back().end),
          occupancy_(length_),
          is_kept_(intervals.size()) {}

    std::uint64_t room(std::uint32_t start, std::uint32_t end) const {
        return capacity_ - occupancy_.peak(start, end);
    }
    bool fits(std::uint32_t number) const {
        return intervals_[number].weight <= room(intervals_[number].start, intervals_[number].end);
    }
    void keep_if_it_fits(std::uint32_t number) {
        if (!fits(number)) return;
        occupancy_.add(intervals_[number]);
        is_kept_[number] = true;
    }
    /// Keeps all of them and returns true, or else keeps none.
    bool keep_all(const Numbers& numbers) {
        for (const std::uint32_t number : numbers) occupancy_.add(intervals_[number]);
        const bool all_fit = occupancy_.peak(0, length_) <= capacity_;
        for (const std::uint32_t number : numbers) {
            is_kept_[number] = all_fit;
            if (!all_fit) occupancy_.remove(intervals_[number]);
        }
        return all_fit;
    }
    const std::vector<bool>& kept() const { return is_kept_; }

private:
    Intervals intervals_;
    std::uint64_t capacity_;
    std::uint32_t length_;
    Occupancy occupancy_;
    std::vector<bool> is_kept_;
};

Numbers densest_first(Intervals intervals) {
    std::vector<std::pair<float, std::uint32_t>> keyed;
    keyed.reserve(intervals.size());
    for (const Interval& one : intervals) keyed.emplace_back(-one.density(), keyed.size());
    std::ranges::sort(keyed);
    Numbers numbers;
    numbers.reserve(keyed.size());
    for (const auto& one : keyed) numbers.push_back(one.second);
    return numbers;
}

/// Orders the intervals for rounding: first those that the relaxation keeps whole, then those that
/// it keeps in part, and then the rest. Within the last two groups the densest come first.
Numbers in_order_of_rounding(Intervals intervals, const Relaxation& relaxation) {
    std::array<Numbers, 3> groups;
    for (const std::uint32_t number : densest_first(intervals)) {
        const std::uint64_t kept = relaxation.kept[number];
        groups[kept == intervals[number].weight ? 0 : kept > 0 ? 1 : 2].push_back(number);
    }
    std::ranges::sort(groups[0]);  // They all fit, and are added faster in the order of time.
    for (const std::size_t later : {1, 2})
        groups[0].insert(groups[0].end(), groups[later].begin(), groups[later].end());
    return std::move(groups[0]);
}

void add_segment(Intervals intervals, Numbers segment, PartialSchedule& schedule) {
    std::ranges::sort(segment);
    if (schedule.keep_all(segment)) return;
    std::vector<Interval> own;
    own.reserve(segment.size());
    for (const std::uint32_t number : segment) own.push_back(intervals[number]);
    const Relaxation relaxation = relax_by_flow(
        own, [&](std::uint32_t start, std::uint32_t end) { return schedule.room(start, end); });
    for (const std::uint32_t position : in_order_of_rounding(own, relaxation))
        schedule.keep_if_it_fits(segment[position]);
}

}  // namespace

std::vector<bool> round_relaxation(Intervals intervals, const Relaxation& relaxation,
                                   std::uint64_t capacity) {
    PartialSchedule schedule(intervals, capacity);
    for (const std::uint32_t number : in_order_of_rounding(intervals, relaxation))
        schedule.keep_if_it_fits(number);
    return schedule.kept();
}

std::vector<bool> schedule_in_segments(Intervals intervals, std::uint64_t capacity,
                                       const std::function<void(double)>& progress) {
    constexpr std::size_t segment_size = 20'000;
    PartialSchedule schedule(intervals, capacity);
    Numbers segment;
    double done = 0;
    for (const std::uint32_t number : densest_first(intervals)) {
        ++done;
        if (schedule.fits(number)) segment.push_back(number);
        if (segment.size() < segment_size) continue;
        add_segment(intervals, std::exchange(segment, {}), schedule);
        progress(done / static_cast<double>(intervals.size()));
    }
    add_segment(intervals, std::move(segment), schedule);
    return schedule.kept();
}

}  // namespace cachenet
