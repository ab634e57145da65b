#pragma once

#include "cache/policy.hpp"
#include "cache/segments.hpp"

namespace cachenet {

/// Segmented LRU (Karedla, Love and Wherry 1994; Huang et al., SOSP 2013): a hit moves an object up
/// one of several equal LRU lists, and what overflows a list falls to the one below.
class Slru : public Policy<Chain> {
public:
    static constexpr Parameter segments{"cache.segments", 4, 1, Segments::most,
                                        "The lists of a segmented LRU cache"};
    static constexpr std::array parameters{segments};

    explicit Slru(const CacheConfig& config)
        : Policy(config), count_(config.policy[segments]), lists_(config.capacity) {}

    void prefetch_hit(auto& order, Place place) const { order.prefetch_neighbours(place); }
    void on_hit(auto& order, Found found, const Access& /*request*/) {
        const std::size_t next = std::min(Segments::segment_of(order, found.place) + 1, count_ - 1);
        lists_.move(order, found.place, next);
        for (std::size_t list = next; list > 0 && lists_.used(list) > size_; --list) {
            while (lists_.used(list) > size_) lists_.move(order, lists_.last(list), list - 1);
        }
    }

    void on_evict(auto& order, Place place) { lists_.remove(order, place); }

    /// Into the lowest list with room, or else the very lowest.
    void insert(auto& order, const Access& entry) {
        std::size_t list = 0;
        while (list < count_ && lists_.used(list) + lists_.weight(entry.size) > size_) ++list;
        lists_.insert(order, entry, list == count_ ? 0 : list);
    }

    void on_resize(std::uint64_t amount) { size_ = amount / count_; }

    void serialize(Archive& archive, auto& order) {
        lists_.serialize(archive, order);
        archive(size_);
    }

private:
    std::size_t count_;
    Segments lists_;
    std::uint64_t size_ = 0;  // Of each list. The lowest also has what the others leave.
};

}  // namespace cachenet
