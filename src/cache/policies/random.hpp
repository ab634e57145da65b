#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Evicts any object with equal chance. The newcomer takes its place in the order.
class Random : public Policy<Chain> {
public:
    static constexpr bool draws = true;

    static double extra_bytes(const PolicyOptions& /*options*/, bool /*sized*/) {
        return 2 * sizeof(Place);
    }

    explicit Random(const CacheConfig& config) : Policy(config), random_(config.random) {}

    Place victim(auto& /*order*/) { return residents_[random_.below(residents_.size())]; }

    void on_evict(auto& order, Place place) {
        below_gap_ = order.below(place);
        const std::uint32_t number = order.note(place);
        residents_[number] = residents_.back();
        order.note(residents_[number]) = number;
        residents_.pop_back();
    }

    void insert(auto& order, const Access& entry) {
        const Place place = order.insert_above(entry, std::exchange(below_gap_, nowhere));
        order.note(place) = static_cast<std::uint32_t>(residents_.size());
        residents_.push_back(place);
    }

    /// Each entry's number in the draw, and whether the next newcomer goes above it.
    void serialize(Archive& archive, auto& order) {
        archive(random_);
        residents_.resize(order.size());
        from_the_bottom(order, [&](Place place) {
            residents_.at(order.note(place) = archive.copy(order.note(place))) = place;
            if (archive.copy(place == below_gap_)) below_gap_ = place;
        });
    }

private:
    RandomStream random_;
    std::vector<Place> residents_;  // An entry's note is its number here.
    Place below_gap_ = nowhere;
};

}  // namespace cachenet
