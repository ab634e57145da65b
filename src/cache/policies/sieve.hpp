#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// SIEVE (Zhang et al., NSDI 2024): objects stay in the order of their arrival. A hand moves from
/// the oldest toward the newest, and evicts the first that has not been hit since it last passed.
class Sieve : public Policy<Chain> {
public:
    using Policy::Policy;

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        order.note(found.place) = 1;
    }

    Place victim(auto& order) {
        for (;; hand_ = order.above(hand_)) {
            hand_ = likely_victim(order);
            if (std::exchange(order.note(hand_), 0) != 0) continue;
            order.prefetch_after(hand_);
            return hand_;
        }
    }
    Place likely_victim(auto& order) const { return hand_ == nowhere ? order.bottom() : hand_; }

    void on_evict(auto& order, Place place) {
        if (place == hand_) hand_ = order.above(place);
    }

    void insert(auto& order, const Access& entry) { order.push_top(entry); }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) {
            archive(order.note(place));
            if (archive.copy(place == hand_)) hand_ = place;
        });
    }

private:
    Place hand_ = nowhere;
};

}  // namespace cachenet
