#include "strategy/cloud/rings.hpp"

#include <numeric>

#include "analysis/ring_balance.hpp"
#include "core/bursts.hpp"

namespace cachenet::cloud {

Rings::Rings(const Options& options, std::vector<double> capabilities, std::uint64_t key)
    : capabilities_(std::move(capabilities)),
      range_(options.is_dynamic ? options.ring_range : 1),
      detail_(options.load_detail),
      key_(key) {
    const std::size_t members = capabilities_.size();
    if (!options.is_dynamic) capabilities_.assign(members, 1);
    const std::size_t count =
        options.is_dynamic ? std::max<std::size_t>(members / options.ring_size, 1) : members;
    const auto capability_before = [&](std::size_t end) {
        return std::accumulate(capabilities_.begin(), capabilities_.begin() + end, 0.0);
    };
    for (std::size_t number = 0; number < count; ++number) {
        const std::size_t first = number * members / count;
        const std::size_t end = (number + 1) * members / count;
        Ring ring{static_cast<Member>(first),
                  static_cast<std::uint64_t>(capability_before(end) / capability_before(members) *
                                             0x1p32),
                  number};
        for (std::size_t i = 1; i <= end - first; ++i)
            ring.ends.push_back(i * range_ / (end - first));
        ring.loads.resize(range_);
        rings_.push_back(std::move(ring));
    }
}

Rings::Spot Rings::locate(ObjectId document) const {
    const std::uint64_t hash = scramble(number_of(document) ^ key_);
    std::size_t number = 0;
    for (const Ring& ring : rings_) number += hash >> 32 >= ring.hash_end ? 1 : 0;
    return {rings_[number].heir, static_cast<std::uint32_t>(scale_to(hash << 32, range_))};
}

Member Rings::beacon_at(Spot spot) const {
    Member beacon = rings_[spot.ring].first;
    for (const std::uint32_t end : rings_[spot.ring].ends) beacon += spot.value >= end ? 1 : 0;
    return beacon;
}

Member Rings::contact(ObjectId document) {
    const Spot spot = locate(document);
    ++rings_[spot.ring].loads[spot.value];
    return beacon_at(spot);
}

Member Rings::expect_contact(ObjectId document) const {
    const Spot spot = locate(document);
    fetch_ahead(&rings_[spot.ring].loads[spot.value]);
    return beacon_at(spot);
}

Members Rings::alive_in(const Ring& ring) const {
    Members alive = 0;
    for (Member member = ring.first; member < ring.first + ring.ends.size(); ++member) {
        if (capabilities_[member] > 0) alive |= only(member);
    }
    return alive;
}

void Rings::end_cycle() {
    for (Ring& ring : rings_) {
        if (alive_in(ring) != 0)
            balance_ring(ring.ends, std::span(capabilities_).subspan(ring.first, ring.ends.size()),
                         ring.loads, detail_);
        std::fill(ring.loads.begin(), ring.loads.end(), 0);
    }
}

Members Rings::remove(Member member) {
    capabilities_[member] = 0;
    std::size_t number = rings_.size() - 1;
    while (rings_[number].first > member) --number;
    Ring& ring = rings_[number];
    if (const Members alive = alive_in(ring); alive != 0) {
        const std::size_t gone = member - ring.first;
        // If a later member is alive, its range begins where the failed members' ranges end.
        if (alive >> member != 0) {
            const auto heir = member + static_cast<Member>(std::countr_zero(alive >> member));
            std::fill(&ring.ends[gone], &ring.ends[heir - ring.first],
                      gone == 0 ? 0 : ring.ends[gone - 1]);
            return only(heir);
        }
        const auto heir = static_cast<Member>(std::bit_width(alive) - 1);
        std::fill(ring.ends.begin() + (heir - ring.first), ring.ends.end(), range_);
        return only(heir);
    }
    for (std::size_t step = 1; step < rings_.size(); ++step) {
        const std::size_t heir = (number + step) % rings_.size();
        if (alive_in(rings_[heir]) == 0) continue;
        for (Ring& other : rings_) {
            if (other.heir == number) other.heir = heir;
        }
        return alive_in(rings_[heir]);
    }
    return 0;
}

}  // namespace cachenet::cloud
