#include "node/removal_queue.hpp"

namespace cachenet {
namespace {

constexpr auto is_later = [](const auto& one, const auto& other) { return other < one; };

}  // namespace

void RemovalQueue::push_out_of_order(Removal removal) {
    next_out_of_order_ = std::min(next_out_of_order_, removal.time);
    if (removal.time <= horizon_) {
        soon_.insert(std::ranges::lower_bound(soon_, removal, is_later), removal);
    } else {
        fetch_ahead(&later_.emplace_back(removal) + per_line);
    }
}

/// Takes about the earliest sixteenth of the later removals, so that each is looked at about 16
/// times before it is sorted.
void RemovalQueue::move_horizon() {
    if (later_.empty()) return;
    constexpr std::size_t samples = 64;
    Time sample[samples];
    for (std::size_t i = 0; i < samples; ++i) sample[i] = later_[i * later_.size() / samples].time;
    std::ranges::nth_element(sample, sample + samples / 16);
    const Time horizon = horizon_ = sample[samples / 16];

    std::size_t kept = 0;
    for (const Removal& removal : later_) {
        if (removal.time <= horizon) {
            soon_.push_back(removal);
        } else {
            later_[kept++] = removal;
        }
    }
    later_.resize(kept);
    std::ranges::sort(soon_, is_later);
}

}  // namespace cachenet
