#include "analysis/placement.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/types.hpp"

namespace cachenet {

std::span<const std::uint8_t> Placer::place(std::span<const Benefit> benefits,
                                            std::span<const std::uint64_t> capacities) {
    tiers_ = capacities.size();
    benefits_ = benefits;
    room_.assign(capacities.begin(), capacities.end());
    places_.assign(tiers_ == 0 ? 0 : benefits.size() / tiers_, tiers_);
    shifts_.resize(tiers_ * (tiers_ + 1));
    for (std::vector<Shift>& heap : shifts_) heap.clear();
    for (std::uint32_t object = 0; object < places_.size(); ++object) add(object);
    return places_;
}

void Placer::add(std::uint32_t object) {
    struct Path {
        Benefit gain;
        std::size_t from;  // The tier that `last` leaves, or `tiers_` if it is the newcomer.
        std::uint32_t last;
    };
    std::array<Path, Tier::most + 1> paths;  // By where they end.
    for (std::size_t end = 0; end <= tiers_; ++end)
        paths[end] = {benefit(object, end), tiers_, object};
    for (bool improved = true; std::exchange(improved, false);) {
        for (std::size_t from = 0; from < tiers_; ++from) {
            // A path gains nothing by going on from a tier with room, or it would have been taken.
            for (std::size_t to = 0; to <= tiers_ && room_[from] == 0; ++to) {
                const Shift* shift = best_shift(from, to);
                if (shift == nullptr || paths[from].gain + shift->gain <= paths[to].gain) continue;
                paths[to] = {paths[from].gain + shift->gain, from, shift->object};
                improved |= to < from;
            }
        }
    }
    std::size_t end = tiers_;
    for (std::size_t tier = 0; tier < tiers_; ++tier) {
        if (room_[tier] > 0 && paths[tier].gain > paths[end].gain) end = tier;
    }
    if (end < tiers_) --room_[end];
    do {
        put(paths[end].last, end);
    } while ((end = paths[end].from) != tiers_);
}

void Placer::put(std::uint32_t object, std::size_t tier) {
    places_[object] = tier;
    for (std::size_t to = 0; to <= tiers_ && tier < tiers_; ++to) {
        if (to == tier) continue;
        std::vector<Shift>& heap = shifts_[tier * (tiers_ + 1) + to];
        heap.push_back({benefit(object, to) - benefit(object, tier), object});
        std::push_heap(heap.begin(), heap.end());
    }
}

const Placer::Shift* Placer::best_shift(std::size_t from, std::size_t to) {
    std::vector<Shift>& heap = shifts_[from * (tiers_ + 1) + to];
    while (!heap.empty() && places_[heap.front().object] != from) {
        std::pop_heap(heap.begin(), heap.end());
        heap.pop_back();
    }
    return heap.empty() ? nullptr : &heap.front();
}

}  // namespace cachenet
