#pragma once

#include "cache/frequency_sketch.hpp"
#include "cache/policy.hpp"
#include "cache/segments.hpp"

namespace cachenet {

/// W-TinyLFU (Einziger, Friedman and Manes 2017): newcomers pass through a small LRU window. One
/// that leaves it enters the main cache, a segmented LRU, only if it has been requested more often
/// than that cache's victim. As in libCacheSim, hits in the window are not counted, and the main
/// cache fills as `Slru` does.
class WTinyLfu : public Policy<Chain> {
public:
    static constexpr std::array parameters{entry_share};

    explicit WTinyLfu(const CacheConfig& config)
        : Policy(config),
          window_share_(config.policy.value_or(entry_share, 1)),
          lists_(config.capacity) {}

    void prefetch(ObjectId object) const { sketch_.prefetch(object); }
    bool on_miss(auto& order, const Access& request, bool /*cache_is_full*/) {
        sketch_.add(request.object, order.size());
        return true;
    }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        if (Segments::segment_of(order, found.place) == window)
            return lists_.move(order, found.place, window);
        sketch_.add(found.object, order.size());
        lists_.move(order, found.place, protection);
        while (lists_.used(protection) > protected_size_)
            lists_.move(order, lists_.last(protection), probation);
    }

    void on_offer(auto& /*order*/, const Access& access) { weight_ = lists_.weight(access.size); }

    Place victim(auto& order) {
        const Place candidate = spill(order);
        const Place resident = lists_.last(lists_.is_empty(probation) ? protection : probation);
        if (resident == nowhere) return lists_.last(window);
        if (candidate == nowhere) return resident;
        return sketch_.estimate(order.entry(candidate).object) >
                       sketch_.estimate(order.entry(resident).object)
                   ? resident
                   : candidate;
    }

    void on_evict(auto& order, Place place) { lists_.remove(order, place); }
    void insert(auto& order, const Access& entry) {
        spill(order);
        lists_.insert(order, entry, window);
    }

    void on_resize(std::uint64_t amount) {
        size_ = amount;
        window_size_ = percent_of(amount, window_share_);
        protected_size_ = percent_of(amount - window_size_, 80);
    }

    void serialize(Archive& archive, auto& order) {
        lists_.serialize(archive, order);
        archive(sketch_, size_, window_size_, protected_size_);
    }

private:
    enum : std::size_t { window, probation, protection };

    /// Moves what the newcomer pushes out of the window to the main cache, while that has room.
    /// Returns the first for which it has none. The window always has room for the newcomer.
    Place spill(auto& order) {
        const std::uint64_t room = std::max(window_size_, weight_);
        while (lists_.used(window) + weight_ > room) {
            const Place last = lists_.last(window);
            const std::uint64_t main = lists_.used(probation) + lists_.used(protection);
            const std::uint64_t weight = lists_.weight(order.entry(last).size);
            if (main + weight > size_ - room) return last;
            const bool skips =
                lists_.used(probation) + weight > size_ - window_size_ - protected_size_ &&
                lists_.used(protection) + weight <= protected_size_;
            lists_.move(order, last, skips ? protection : probation);
        }
        return nowhere;
    }

    std::uint32_t window_share_;
    Segments lists_;
    FrequencySketch sketch_;
    std::uint64_t size_ = 0;
    std::uint64_t window_size_ = 0;
    std::uint64_t protected_size_ = 0;
    std::uint64_t weight_ = 0;  // Of the newcomer at hand.
};

}  // namespace cachenet
