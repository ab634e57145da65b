#include "strategy/distance/split_cache.hpp"

#include <cmath>

#include "analysis/allotment.hpp"
#include "spec/costs.hpp"
#include "spec/node_cache.hpp"
#include "workload/object_choice.hpp"

namespace cachenet {

SplitCache::SplitCache(const RunSpec& spec, NodeId node)
    : CompositeCache(spec.caches[node].resized),
      spec_(spec),
      routes_(spec.network),
      node_(node),
      origin_of_(spec.origin_choice()),
      capacity_(spec.network.has_users(node) ? spec.caches[node].capacity : Capacity{}),
      is_small_(!spec.timed && !capacity_.is_unlimited() &&
                objects_in(spec.workload, capacity_) < 5000),
      epoch_end_(spec.options<DistanceOptions>().epoch) {
    for (OriginId origin = 0; origin < spec.network.origins().size(); ++origin) {
        const std::uint32_t hops = routes_.next_hop(node, origin).hops;
        if (hops == 0) continue;
        origins_.resize(std::max<std::size_t>(origins_.size(), hops));
        ++origins_[hops - 1];
    }
    if (spec.options<DistanceOptions>().measures_popularity && !spec.network.has_one_origin()) {
        counts_.emplace(objects_in(spec.workload, capacity_), origins_.size(),
                        [this](ObjectId object) { return distance_of(object) - 1; });
    }
    sizes_ = best_sizes();
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
        const Capacity part = capacity_.of(sizes_[i]);
        parts_.push_back(origins_[i] > 0 ? make_cache(spec, node, {part, capacity_}) : nullptr);
    }
}

std::vector<std::uint64_t> SplitCache::best_sizes() const {
    if (origins_.empty()) return {};
    if (capacity_.is_unlimited()) {
        std::vector<std::uint64_t> sizes;
        for (const std::uint64_t origins : origins_)
            sizes.push_back(origins > 0 ? Capacity::unlimited : 0);
        return sizes;
    }
    if (capacity_.amount == 0 || spec_.network.has_one_origin())
        return apportion(capacity_.amount, origins_);
    return split_by_distance(capacity_.amount, counts_ ? counted_objects() : known_objects(),
                             origins_);
}

std::vector<DistantObjects> SplitCache::known_objects() const {
    // Past this rank, a band of objects spreads over the distances as the origins do.
    constexpr std::uint64_t exact_head = 1 << 16;
    const ObjectChoice choice(spec_.workload, node_, spec_.seed);
    const std::vector<ObjectClass>& classes = spec_.workload.demands[node_].mix->classes();
    const auto all_origins = static_cast<double>(spec_.network.origins().size());
    std::vector<DistantObjects> objects;
    for (std::size_t number = 0; number < classes.size(); ++number) {
        if (!spec_.caches[node_].admitted.has(number)) continue;
        const Popularity& law = classes[number].law();
        const std::uint64_t weight = capacity_.weight(classes[number].size);
        const auto share_of = [&](std::uint64_t rank) {
            return classes[number].share * law.probability(rank);
        };
        // Once the farthest objects alone would fill the cache, no later one can be worth more.
        std::uint64_t far_left = capacity_.amount / weight;
        for (std::uint64_t rank = 1; rank <= std::min(law.objects(), exact_head) && far_left > 0;
             ++rank) {
            const std::uint32_t distance =
                distance_of(object_in(number, number_of(choice.at_start(rank))));
            if (distance > 0) objects.push_back({distance, share_of(rank), 1, weight});
            far_left -= distance == origins_.size() ? 1 : 0;
        }
        if (far_left == 0 || law.objects() <= exact_head) continue;
        for (Popularity::Band band : law.bands(0.99, 1e-30)) {
            band.first = std::max(band.first, exact_head + 1);
            for (std::uint32_t i = 0; i < origins_.size() && band.first <= band.last; ++i) {
                const double count = static_cast<double>(band.count()) *
                                     static_cast<double>(origins_[i]) / all_origins;
                objects.push_back({i + 1, share_of((band.first + band.last) / 2),
                                   static_cast<std::uint64_t>(std::llround(count)), weight});
            }
        }
    }
    return objects;
}

std::vector<DistantObjects> SplitCache::counted_objects() const {
    const std::uint64_t weight = capacity_.weight(std::llround(spec_.workload.mean_size));
    std::vector<DistantObjects> objects;
    for (std::uint32_t i = 0; i < origins_.size(); ++i) {
        for (const auto [count, requests] : counts_->classes(i)) {
            if (count > 0)
                objects.push_back({i + 1,
                                   static_cast<double>(requests) / static_cast<double>(count),
                                   count, weight});
        }
    }
    return objects;
}

void SplitCache::resize(std::uint64_t amount) {
    capacity_.amount = amount;
    sizes_ = best_sizes();
    for (std::size_t i = 0; i < sizes_.size(); ++i) resize_part(i, sizes_[i]);
}

Verdict SplitCache::lookup(const Access& request) {
    if (counts_) {
        if (request.time >= epoch_end_) {
            const Time epoch = spec_.options<DistanceOptions>().epoch;
            epoch_end_ = epoch * (request.time / epoch + 1);
            resize(capacity_.amount);
        }
        const Message counted = make_request(request.time, request, node_, false);
        counts_->add({&counted, 1});
    }
    return CompositeCache::lookup(request);
}

void SplitCache::report(Recorder& recorder, std::uint32_t farthest) const {
    const auto all = recorder.dataset("distance/capacity", {spec_.network.size(), farthest});
    std::copy_n(sizes_.begin(), std::min<std::size_t>(sizes_.size(), farthest),
                &all[std::size_t{node_} * farthest]);
}

}  // namespace cachenet
