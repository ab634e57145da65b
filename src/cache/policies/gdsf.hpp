#pragma once

#include "cache/chain.hpp"
#include "cache/place_heap.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Greedy-Dual-Size-Frequency (Cherkasova 1998): evicts the lowest priority. An object's is the
/// last victim's at its latest request, plus its count of requests over its size. The order is by
/// recency, and an entry's note is its count.
class Gdsf : public Policy<Chain> {
public:
    struct Rank {
        double priority;
        std::uint64_t request;

        /// Priorities are positive, so their bits compare as they do, and without a branch.
        bool operator<(const Rank& other) const { return bits() < other.bits(); }
        Wide bits() const { return Wide{std::bit_cast<std::uint64_t>(priority)} << 64 | request; }
    };

    explicit Gdsf(const CacheConfig& config) : Policy(config), scale_(config.capacity) {}

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        ranks_.set(found.place, next_rank(order, found.place));
        order.move_above(found.place, order.top());
    }

    Place victim(auto& /*order*/) {
        floor_ = ranks_.key(ranks_.least()).priority;
        return ranks_.least();
    }
    Place likely_victim(auto& /*order*/) { return ranks_.least(); }

    void on_evict(auto& /*order*/, Place place) { ranks_.erase(place); }
    void insert(auto& order, const Access& entry) {
        const Place place = order.push_top(entry);
        ranks_.insert(place, next_rank(order, place));
    }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) { archive(order.note(place)); });
        ranks_.serialize(archive, order);
        archive(floor_, requests_);
    }

private:
    Rank next_rank(auto& order, Place place) {
        std::uint32_t& count = order.note(place);
        count += count != ~0U ? 1 : 0;
        // The factor is libCacheSim's, so that sums round alike.
        const auto weight = static_cast<double>(scale_.weight(order.entry(place).size));
        return {floor_ + count * 1e6 / weight, ++requests_};
    }

    Capacity scale_;
    PlaceHeap<Rank> ranks_;
    double floor_ = 0;
    std::uint64_t requests_ = 0;
};

}  // namespace cachenet
