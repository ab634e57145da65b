#pragma once

#include <optional>
#include <vector>

#include "core/archive.hpp"
#include "core/message.hpp"

namespace cachenet {

/// Requests and hits by step of simulated time.
///
/// A trace's length in time is not known until its end, so the step doubles whenever there would be
/// too many. The final step depends only on the first and the last request, not on who counted.
class Series {
public:
    static constexpr std::size_t max_steps = 1'000'000;

    struct Step {
        std::uint64_t requests = 0;
        std::uint64_t hits = 0;
    };

    /// Without an interval, there will be up to 140 steps, and in most runs at least half as many.
    explicit Series(std::optional<Time> interval);

    /// The requests are in order of time.
    void record(Messages requests, bool hit) {
        if (requests.front().time >= current_start_ && requests.back().time < current_end_) {
            add_to_current(requests.size(), hit);
        } else {
            record_across_steps(requests, hit);
        }
    }

    void merge(Series other);

    const std::vector<Step>& steps() const { return steps_; }
    Time start_of(std::size_t step) const { return interval_ * (first_ + step); }

    void serialize(Archive& archive) {
        archive(interval_, first_, steps_);
        current_end_ = current_start_;
    }

private:
    void add_to_current(std::size_t count, bool hit) {
        steps_[current_].requests += count;
        steps_[current_].hits += hit ? count : 0;
    }

    void record_across_steps(Messages requests, bool hit);
    void seek(Time time);
    void double_interval();

    Time interval_;
    std::int64_t most_steps_;
    std::int64_t first_ = 0;  // The number of steps_[0], counted from time 0.
    std::vector<Step> steps_;
    std::size_t current_ = 0;
    Time current_start_{0};
    Time current_end_{0};
};

}  // namespace cachenet
