#include "analysis/stack_distances.hpp"

namespace cachenet {

StackDistances::StackDistances(Capacity scale, ResizeRule resized)
    : scale_(scale), resized_(resized) {
    sums_.emplace_back(fan);
    compact();
}

void StackDistances::measure(Messages requests, std::span<std::uint64_t> distances) {
    in_bursts(
        requests.size(), [&](std::size_t i) { places_.prefetch(requests[i].object); },
        [&](std::size_t i) {
            if (const std::uint32_t* place = places_.find(requests[i].object)) {
                fetch_ahead(&sums_[0][*place]);
                fetch_ahead(&sums_[1][*place >> fan_bits]);
            }
        },
        [&](std::size_t i) { distances[i] = measure(requests[i].entry()); });
}

std::uint64_t StackDistances::measure(Entry request) {
    if (end_ == sums_[0].size()) compact();
    const std::uint64_t weight = scale_.weight(request.size);
    std::uint64_t distance = first_request;
    if (std::uint32_t* place = places_.find(request.object)) {
        const std::uint64_t before = sums_[0][*place];
        has_resized_ |= before != weight ||
                        (!sizes_.empty() && resized_.replaces(sizes_[*place], request.size));
        working_set_ -= before;
        distance = take(std::exchange(*place, end_));
    } else {
        places_.insert(request.object, end_);
    }
    working_set_ += weight;
    heaviest_ = std::max(heaviest_, weight);
    if (!sizes_.empty()) sizes_[end_] = request.size;
    std::size_t at = end_++;
    for (PageArray<std::uint64_t>& level : sums_)
        level[std::exchange(at, at >> fan_bits)] += weight;
    return distance;
}

std::uint64_t StackDistances::take(std::size_t place) {
    // From position `fan - 1 - i` on, these keep the places after i. That saves a loop of uneven
    // length at every level.
    static constexpr auto masks = [] {
        std::array<std::uint64_t, 2 * fan> all{};
        std::fill(all.begin() + fan, all.end(), ~std::uint64_t{0});
        return all;
    }();
    const std::uint64_t weight = sums_[0][place];
    std::uint64_t sum = weight;
    for (PageArray<std::uint64_t>& level : sums_) {
        const std::uint64_t* const siblings = &level[place / fan * fan];
        const std::uint64_t* const later = &masks[fan - 1 - place % fan];
        for (std::size_t i = 0; i < fan; ++i) sum += siblings[i] & later[i];
        level[std::exchange(place, place >> fan_bits)] -= weight;
    }
    return sum;
}

/// Closes the gaps, and leaves the log a third full.
void StackDistances::compact() {
    check_places(3 * objects() + 2048);
    const std::size_t length = (3 * objects() / 1024 + 1) * 1024;
    const bool keeps_sizes = resized_.compares && resized_.refetched_up_to > 0;
    PageArray<std::uint64_t> old = std::move(sums_[0]);
    sums_.clear();
    sums_.emplace_back(length);
    std::size_t kept = 0;
    for (std::size_t place = 0; place < end_; ++place) {
        if (keeps_sizes) sizes_[kept] = sizes_[place];
        sums_[0][kept] = old[place];
        kept += std::exchange(old[place], kept) != 0 ? 1 : 0;
    }
    places_.keep_if([&](ObjectId /*object*/, std::uint32_t& place) {
        place = old[place];
        return true;
    });
    end_ = kept;
    if (keeps_sizes) sizes_.resize(length);
    while (sums_.back().size() > fan) {
        PageArray<std::uint64_t> above((sums_.back().size() / fan + fan - 1) / fan * fan);
        for (std::size_t i = 0; i < sums_.back().size(); ++i) above[i / fan] += sums_.back()[i];
        sums_.push_back(std::move(above));
    }
}

}  // namespace cachenet
