#pragma once

#include <cmath>

#include "cache/policies/k_hit.hpp"
#include "cache/policies/lru.hpp"
#include "cache/store.hpp"

namespace cachenet {

/// k-LRU (Martina, Garetto and Leonardi 2014): k - 1 LRU lists of names stand before the cache, and
/// an object enters a stage only if the stage before already held it.
class KLru : public Lru {
public:
    static constexpr std::array parameters{KHit::k};

    explicit KLru(const CacheConfig& config) : Lru(config) {
        CacheConfig of_names = config;
        of_names.resized = {};
        of_names.admission = {};
        for (std::uint32_t stage = 1; stage < config.policy[KHit::k]; ++stage)
            lists_.emplace_back(of_names);
    }

    void on_request(auto& /*order*/, const Access& request) {
        held_before_ = true;
        for (Store<Lru>& list : lists_) {
            const Verdict verdict = list.lookup(request);
            if (verdict == Verdict::wanted && held_before_) list.insert(request);
            held_before_ = verdict == Verdict::hit;
        }
    }

    bool on_miss(auto& /*order*/, const Access& /*request*/, bool /*cache_is_full*/) const {
        return held_before_;
    }

    void on_resize(std::uint64_t amount) {
        for (Store<Lru>& list : lists_) list.resize(amount, amount);
    }

    void serialize(Archive& archive, auto& /*order*/) { archive(lists_); }

private:
    std::vector<Store<Lru>> lists_;
    bool held_before_ = true;
};

}  // namespace cachenet
