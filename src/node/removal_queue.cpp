#include "node/removal_queue.hpp"

namespace cachenet {
namespace {

/// Returns a time by which about a quarter of the removals are due, or all of them if they are few.
Time next_horizon(std::span<const ScheduledRemoval> removals) {
    constexpr std::size_t samples = 32;
    if (removals.size() <= samples) return std::ranges::max(removals).time;
    Time sample[samples];
    for (std::size_t i = 0; i < samples; ++i)
        sample[i] = removals[i * removals.size() / samples].time;
    std::ranges::nth_element(sample, sample + samples / 4);
    return sample[samples / 4];
}

/// Sorts removals so that the earliest is last. Most copies come from the origin with the same
/// lifetime, so most removals were pushed in order, and only the others take a real sort.
void sort_backwards(std::vector<ScheduledRemoval>& removals) {
    std::vector<ScheduledRemoval> out_of_order;
    std::size_t in_order = 0;
    for (const ScheduledRemoval removal : removals) {
        if (in_order > 0 && removal < removals[in_order - 1]) {
            out_of_order.push_back(removal);
        } else {
            removals[in_order++] = removal;
        }
    }
    std::ranges::sort(out_of_order);
    std::ranges::copy(out_of_order, removals.data() + in_order);
    std::inplace_merge(removals.data(), removals.data() + in_order, &removals.back() + 1);
    std::ranges::reverse(removals);
}

}  // namespace

void RemovalQueue::push_latecomer(ScheduledRemoval removal) {
    latecomers_.push_back(removal);
    std::ranges::push_heap(latecomers_, std::greater<>{});
    if (latecomers_.size() < later_.size() / 4 + sorted_.size() + 64) return;
    // The horizon lies too far ahead for the present lifetimes, so it is chosen anew.
    later_.append(sorted_);
    later_.append(latecomers_);
    sorted_.clear();
    latecomers_.clear();
    horizon_ = Time::min();
}

ScheduledRemoval RemovalQueue::pop_latecomer() {
    std::ranges::pop_heap(latecomers_, std::greater<>{});
    const ScheduledRemoval first = latecomers_.back();
    latecomers_.pop_back();
    find_next_time();
    return first;
}

void RemovalQueue::move_horizon(const Filter& filter) {
    const std::span<ScheduledRemoval> waiting = later_.view();
    const Time horizon = horizon_ = next_horizon(waiting);
    constexpr std::size_t at_once = 256;
    std::size_t kept = 0;
    for (std::size_t first = 0; first < waiting.size(); first += at_once) {
        // Append to both lists and advance only one, which avoids a branch on the time.
        ScheduledRemoval passed[at_once];
        std::size_t count = 0;
        for (const ScheduledRemoval removal :
             waiting.subspan(first, std::min(at_once, waiting.size() - first))) {
            const std::size_t is_passed = removal.time <= horizon ? 1 : 0;
            passed[count] = removal;
            waiting[kept] = removal;
            count += is_passed;
            kept += 1 - is_passed;
        }
        sorted_.insert(sorted_.end(), passed, passed + count);
    }
    later_.clear();
    later_.commit(kept);
    filter(sorted_);
    if (!sorted_.empty()) sort_backwards(sorted_);
    find_next_time();
}

}  // namespace cachenet
