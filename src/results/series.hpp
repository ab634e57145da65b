#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/archive.hpp"
#include "core/message.hpp"

namespace cachenet {

inline constexpr std::int64_t max_steps = 1'000'000;

/// Counts by step of simulated time. A `Step` begins as zero, and has `+=`.
///
/// A trace's length in time is not known until its end, so the step doubles whenever there would be
/// too many. The final step depends only on the first and the last time, not on who counted.
template <class Step>
class Series {
public:
    /// Without an interval, there will be up to 140 steps, and in most runs at least half as many.
    /// The first step is 1/512 s, which doubles to whole seconds. `slack` allows so many times
    /// more.
    explicit Series(std::optional<Time> interval, std::int64_t slack = 1)
        : interval_(interval.value_or(Time{1'953'125})),
          most_steps_(slack * (interval ? max_steps : 140)) {}

    Step& at(Time time) {
        if (time < current_start_ || time >= current_end_) [[unlikely]]
            seek(time);
        return steps_[current_];
    }

    /// Calls `add(step, some)` for those of each step. The messages are in order of time.
    void spread(Messages messages, const auto& add) {
        while (!messages.empty()) {
            Step& step = at(messages.front().time);
            const Messages some = messages_before(messages, current_end_);
            add(step, some);
            messages = messages.subspan(some.size());
        }
    }

    void merge(const Series& other) {
        while (interval_ < other.interval_) double_interval();
        for (std::size_t step = 0; step < other.steps_.size(); ++step)
            at(other.start_of(step)) += other.steps_[step];
    }

    const std::vector<Step>& steps() const { return steps_; }
    Time interval() const { return interval_; }
    Time start_of(std::size_t step) const { return interval_ * (first_ + step); }

    /// In the steps of another series, which should have less slack. What lies before or after
    /// those counts in the first or the last.
    std::vector<Step> in_steps_of(const auto& other) const {
        std::vector<Step> all(other.steps().size());
        for (std::size_t step = 0; step < steps_.size() && !all.empty(); ++step) {
            const std::int64_t there = (start_of(step) - other.start_of(0)) / other.interval();
            all[std::clamp<std::int64_t>(there, 0, std::ssize(all) - 1)] += steps_[step];
        }
        return all;
    }

    void serialize(Archive& archive) {
        archive(interval_, first_, steps_);
        current_end_ = current_start_;
    }

private:
    [[gnu::noinline]] void seek(Time time) {
        if (steps_.empty() || time < start_of(0) || time >= start_of(steps_.size()))
            extend_to(time);
        const std::int64_t step = time / interval_;
        current_ = step - first_;
        current_start_ = interval_ * step;
        current_end_ = current_start_ + interval_;
    }

    void extend_to(Time time) {
        if (steps_.empty()) first_ = time / interval_;
        const auto end = [&] {
            return std::max(first_ + std::ssize(steps_), time / interval_ + 1);
        };
        while (end() - std::min(first_, time / interval_) > most_steps_) double_interval();

        const std::int64_t step = time / interval_;
        if (step < first_)
            steps_.insert(steps_.begin(), std::exchange(first_, step) - step, Step{});
        steps_.resize(end() - first_);
    }

    void double_interval() {
        std::vector<Step> wider;
        for (std::int64_t step = 0; step < std::ssize(steps_); ++step) {
            if (step == 0 || (first_ + step) % 2 == 0) wider.emplace_back();
            wider.back() += steps_[step];
        }
        steps_ = std::move(wider);
        first_ /= 2;
        interval_ *= 2;
        current_end_ = current_start_;
    }

    Time interval_;
    std::int64_t most_steps_;
    std::int64_t first_ = 0;  // The number of steps_[0], counted from time 0.
    std::vector<Step> steps_;
    std::size_t current_ = 0;
    Time current_start_{0};
    Time current_end_{0};
};

}  // namespace cachenet
