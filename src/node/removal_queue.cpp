#include "node/removal_queue.hpp"

namespace cachenet {

/// Takes about the earliest sixteenth of the later removals, so that each is looked at about 16
/// times before it is sorted.
void RemovalQueue::move_horizon() {
    if (later_.empty()) return;
    constexpr std::size_t samples = 64;
    Removal sample[samples];
    for (std::size_t i = 0; i < samples; ++i) sample[i] = later_[i * later_.size() / samples];
    std::ranges::nth_element(sample, sample + samples / 16);
    const Time horizon = horizon_ = sample[samples / 16].first;

    std::size_t kept = 0;
    for (const Removal& removal : later_) {
        if (removal.first <= horizon) {
            soon_.push_back(removal);
        } else {
            later_[kept++] = removal;
        }
    }
    later_.resize(kept);
    std::ranges::sort(soon_, std::greater<>{});
}

}  // namespace cachenet
