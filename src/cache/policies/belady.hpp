#pragma once

#include "cache/chain.hpp"
#include "cache/future.hpp"
#include "cache/place_heap.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Belady's MIN (1966): evicts the object whose next request is farthest, and always admits. Of
/// those that are never requested again, the latest goes first. The order is by recency.
class Belady : public Policy<Chain> {
public:
    static constexpr bool needs_future = true;

    explicit Belady(const CacheConfig& config) : Policy(config), future_(config.future) {}

    void on_request(auto& /*order*/, const Access& request) { future_->see(request); }
    bool on_miss(auto& /*order*/, const Access& /*request*/, bool /*cache_is_full*/) const {
        return !future_->is_only_listening();
    }

    void prefetch_hit(auto& order, Place place) const { order.prefetch_neighbours(place); }
    void on_hit(auto& order, Found found, const Access& /*request*/) {
        nearness_.set(found.place, ~future_->next_use(found.object));
        order.move_above(found.place, order.top());
    }

    Place victim(auto& /*order*/) { return nearness_.least(); }
    Place likely_victim(auto& /*order*/) { return nearness_.least(); }

    void on_evict(auto& order, Place place) {
        future_->remember(order.entry(place).object, ~nearness_.key(place));
        nearness_.erase(place);
    }
    void insert(auto& order, const Access& entry) {
        nearness_.insert(order.push_top(entry), ~future_->next_use(entry.object));
    }

    void serialize(Archive& archive, auto& order) {
        nearness_.serialize(archive, order);
        archive(*future_);
    }

private:
    std::shared_ptr<Future> future_;
    PlaceHeap<std::uint64_t> nearness_;
};

}  // namespace cachenet
