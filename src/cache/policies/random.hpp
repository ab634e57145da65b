#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Evicts any object with equal chance. The newcomer takes its place in the order.
class Random : public Policy<Chain> {
public:
    static constexpr bool draws = true;

    explicit Random(const CacheConfig& config) : Policy(config), random_(config.random) {
        draw_ahead();
    }

    /// The coming draws are known, so what their victims need is fetched in three steps.
    Place victim(auto& order) {
        const Place place = drawn(0);
        draws_[random_.position() % lead] = random_.at(random_.position() + lead)[0];
        random_.skip();
        fetch_ahead(&drawn(lead - 1));
        order.prefetch_entry(drawn(lead / 2));
        order.prefetch_erasure(drawn(lead / 4));
        return place;
    }

    Place likely_victim(auto& /*order*/) const { return drawn(0); }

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
        draw_ahead();
        residents_.resize(order.size());
        from_the_bottom(order, [&](Place place) {
            residents_.at(order.note(place) = archive.copy(order.note(place))) = place;
            if (archive.copy(place == below_gap_)) below_gap_ = place;
        });
    }

private:
    static constexpr std::uint64_t lead = 16;

    void draw_ahead() {
        for (std::uint64_t i = random_.position(); i < random_.position() + lead; ++i)
            draws_[i % lead] = random_.at(i)[0];
    }
    /// Who would be the victim after so many others.
    const Place& drawn(std::uint64_t later) const {
        return residents_[scale_to(draws_[(random_.position() + later) % lead], residents_.size())];
    }

    RandomStream random_;
    std::array<std::uint64_t, lead> draws_{};  // A ring.
    std::vector<Place> residents_;             // An entry's note is its number here.
    Place below_gap_ = nowhere;
};

}  // namespace cachenet
