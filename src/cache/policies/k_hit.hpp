#pragma once

#include "cache/chain.hpp"
#include "cache/count_groups.hpp"
#include "cache/index.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// k-hit (Ramadan et al. 2017): admits an object that has had k of the last `period` requests, the
/// present one included, and evicts the one that has had the fewest.
class KHit : public Policy<Chain> {
public:
    static constexpr Parameter k{
        "cache.k", 4, 1, 1000,
        "The requests that admit an object under k-hit, or the stages of k-lru"};
    static constexpr Parameter period{"cache.period", 500, 1, 1'000'000'000,
                                      "How many of the latest requests k-hit counts"};
    static constexpr std::array parameters{k, period};

    explicit KHit(const CacheConfig& config)
        : Policy(config), k_(config.policy[k]), period_(config.policy[period]) {}

    void on_request(auto& order, const Access& request) {
        if (recent_.size() < period_) {
            recent_.push_back(request.object);
        } else {
            forget(order, std::exchange(recent_[oldest_], request.object));
            oldest_ = oldest_ + 1 == period_ ? 0 : oldest_ + 1;
        }
        requests_for_latest_ = ++requests_[request.object];
    }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        counts_.raise(order, found.place);
    }
    bool on_miss(auto& /*order*/, const Access& /*request*/, bool /*cache_is_full*/) const {
        return requests_for_latest_ >= k_;
    }
    void on_evict(auto& order, Place place) { counts_.remove(order, place); }
    void insert(auto& order, const Access& entry) {
        const std::uint32_t* requests = requests_.find(entry.object);
        counts_.insert(order, entry, requests == nullptr ? 0 : *requests);
    }

    void serialize(Archive& archive, auto& order) {
        std::rotate(recent_.begin(), recent_.begin() + std::exchange(oldest_, 0), recent_.end());
        archive(recent_);
        counts_.serialize(archive, order);
        if (!archive.is_reading()) return;
        for (const ObjectId object : recent_) ++requests_[object];
    }

private:
    void forget(auto& order, ObjectId object) {
        if (--requests_[object] == 0) requests_.erase(object);
        if (const Found found = order.find(object)) counts_.lower(order, found.place);
    }

    std::uint32_t k_;
    std::uint32_t period_;
    std::vector<ObjectId> recent_;  // A ring.
    std::uint32_t oldest_ = 0;
    Index<std::uint32_t> requests_;
    std::uint32_t requests_for_latest_ = 0;
    CountGroups counts_;
};

}  // namespace cachenet
