#pragma once

#include "cache/chain.hpp"
#include "cache/index.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Holds the most popular objects from the start: the best that any policy can do under
/// independent requests for objects of one size. One that is purged comes back at its next request.
class Static : public Policy<Chain> {
public:
    static constexpr bool needs_top_objects = true;

    explicit Static(const CacheConfig& config)
        : Policy(config),
          top_objects_(config.top_objects),
          excludes_(config.excludes),
          sees_purges_(config.sees_purges) {}

    bool on_miss(auto& /*order*/, const Access& request, bool cache_is_full) {
        return sees_purges_ && !cache_is_full && gone_.find(request.object) != nullptr;
    }

    void on_evict(auto& order, Place place) {
        if (sees_purges_) gone_[order.entry(place).object] = order.note(place);
    }

    std::optional<Entry> preload(auto& order, Capacity room, std::uint64_t heaviest) {
        if (room.amount == 0) return std::nullopt;
        rank_ = order.size() == 0 ? 0 : order.note(order.bottom()) + 1;
        for (; const auto entry = top_objects_(rank_); ++rank_) {
            if (room.weight(entry->size) > heaviest || (excludes_ && excludes_(entry->object)))
                continue;
            return room.weight(entry->size) <= room.amount ? entry : std::nullopt;
        }
        return std::nullopt;
    }

    void insert(auto& order, const Access& entry) {
        std::uint32_t rank = rank_;
        Place below = nowhere;
        if (const std::uint32_t* earlier = gone_.find(entry.object)) {
            rank = *earlier;
            gone_.erase(entry.object);
            below = order.size() > 0 && order.note(order.bottom()) > rank ? order.top() : nowhere;
            while (below != nowhere && order.note(below) < rank) below = order.below(below);
        }
        order.note(order.insert_above(entry, below)) = rank;
    }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) { archive(order.note(place)); });
        if (sees_purges_) archive(gone_);
    }

private:
    TopObjects top_objects_;
    std::function<bool(ObjectId)> excludes_;
    bool sees_purges_;
    std::uint32_t rank_ = 0;
    Index<std::uint32_t> gone_;  // With their ranks.
};

}  // namespace cachenet
