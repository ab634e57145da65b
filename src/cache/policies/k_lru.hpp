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

    static std::vector<Filling> name_lists(const PolicyOptions& options, const Turnover& seen) {
        // Each stage holds about the same share of the one before.
        const std::uint32_t count = options[KHit::k] - 1;
        const double first = std::min(seen.capacity, seen.objects);
        std::vector<Filling> lists;
        for (std::uint32_t stage = 0; stage < count; ++stage) {
            const double share =
                std::pow((seen.held + 1) / (first + 1), static_cast<double>(stage) / count);
            lists.push_back({seen.capacity, first * share, seen.requests * share});
        }
        return lists;
    }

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
