#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// CLIMB, which over the pieces of a BIG cache is dCLIMB (Ramadan et al. 2017): a request swaps its
/// object with the one above. Below the cache the stack goes on with places for names only, which
/// a newcomer has to climb first.
class Climb : public Policy<Chain> {
public:
    // Two objects of different sizes cannot trade places.
    static constexpr bool takes_bytes = false;
    static constexpr bool converges_slowly = true;

    static constexpr Parameter ghost_places{"cache.ghost", 10, 0, 1'000'000'000,
                                            "The places for names below a CLIMB cache"};
    static constexpr std::array parameters{ghost_places};

    explicit Climb(const CacheConfig& config)
        : Policy(config), most_ghosts_(config.policy[ghost_places]), ghosts_({.one_size = 1}) {}

    void on_hit(auto& order, Found found, const Access& /*request*/) { climb(order, found.place); }

    bool on_miss(auto& /*order*/, const Access& request, bool cache_is_full) {
        if (!cache_is_full || most_ghosts_ == 0) return true;
        if (const Found ghost = ghosts_.find(request.object)) return !climb(ghosts_, ghost.place);
        keep_ghosts(most_ghosts_ - 1);
        ghosts_.insert_above(request, nowhere);
        return false;
    }

    void on_evict(auto& order, Place place) {
        ghosts_.insert_above(order.entry(place), ghosts_.top());
    }

    void insert(auto& order, const Access& entry) {
        if (const Found ghost = ghosts_.find(entry.object)) ghosts_.erase(ghost.place);
        keep_ghosts(most_ghosts_);
        order.insert_above(entry, nowhere);
    }

    void on_resize(std::uint64_t /*amount*/) { keep_ghosts(most_ghosts_); }

    void serialize(Archive& archive, auto& /*order*/) { serialize_order(archive, ghosts_); }

private:
    /// False if the entry is on top already.
    static bool climb(auto& stack, Place place) {
        const Place above = stack.above(place);
        if (above != nowhere) stack.move_above(place, above);
        return above != nowhere;
    }

    void keep_ghosts(std::size_t count) {
        while (ghosts_.size() > count) ghosts_.erase(ghosts_.bottom());
    }

    std::size_t most_ghosts_;
    Chain<Unwatched> ghosts_;
};

}  // namespace cachenet
