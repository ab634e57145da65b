#include "results/series.hpp"

#include <algorithm>

namespace cachenet {

// The automatic step begins at 1/512 s, which doubles to whole seconds.
Series::Series(std::optional<Time> interval)
    : interval_(interval.value_or(Time{1'953'125})), most_steps_(interval ? max_steps : 140) {}

void Series::record_across_steps(Messages requests, bool hit) {
    while (!requests.empty()) {
        seek(requests.front().time);
        const std::size_t count = messages_before(requests, current_end_).size();
        add_to_current(count, hit);
        requests = requests.subspan(count);
    }
}

void Series::merge(Series other) {
    while (interval_ < other.interval_) double_interval();
    for (std::size_t step = 0; step < other.steps_.size(); ++step) {
        seek(other.start_of(step));
        steps_[current_].requests += other.steps_[step].requests;
        steps_[current_].hits += other.steps_[step].hits;
    }
}

void Series::seek(Time time) {
    if (steps_.empty()) first_ = time / interval_;
    const auto end = [&] { return std::max(first_ + std::ssize(steps_), time / interval_ + 1); };
    while (end() - std::min(first_, time / interval_) > most_steps_) double_interval();

    const std::int64_t step = time / interval_;
    if (step < first_) steps_.insert(steps_.begin(), std::exchange(first_, step) - step, Step{});
    steps_.resize(end() - first_);
    current_ = step - first_;
    current_start_ = interval_ * step;
    current_end_ = current_start_ + interval_;
}

void Series::double_interval() {
    std::vector<Step> wider;
    for (std::int64_t step = 0; step < std::ssize(steps_); ++step) {
        if (step == 0 || (first_ + step) % 2 == 0) wider.emplace_back();
        wider.back().requests += steps_[step].requests;
        wider.back().hits += steps_[step].hits;
    }
    steps_ = std::move(wider);
    first_ /= 2;
    interval_ *= 2;
    current_end_ = current_start_;
}

}  // namespace cachenet
