#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Holds the most popular objects from the start: the best that any policy can do under
/// independent requests for objects of one size.
class Static : public Policy<Chain> {
public:
    static constexpr bool needs_top_objects = true;

    explicit Static(const CacheConfig& config)
        : Policy(config), top_objects_(config.top_objects), shuns_(config.shuns) {}

    bool on_miss(auto& /*order*/, const Access& /*request*/, bool /*cache_is_full*/) {
        return false;
    }

    std::optional<Entry> preload(auto& order, Capacity room, std::uint64_t heaviest) {
        if (room.amount == 0) return std::nullopt;
        rank_ = order.size() == 0 ? 0 : order.note(order.bottom()) + 1;
        for (; const auto entry = top_objects_(rank_); ++rank_) {
            if (room.weight(entry->size) > heaviest || (shuns_ && shuns_(entry->object))) continue;
            return room.weight(entry->size) <= room.amount ? entry : std::nullopt;
        }
        return std::nullopt;
    }

    void insert(auto& order, const Access& entry) {
        order.note(order.insert_above(entry, nowhere)) = rank_;
    }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) { archive(order.note(place)); });
    }

private:
    TopObjects top_objects_;
    std::function<bool(ObjectId)> shuns_;
    std::uint32_t rank_ = 0;
};

}  // namespace cachenet
