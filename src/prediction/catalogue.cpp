#include "prediction/catalogue.hpp"

#include <algorithm>
#include <cmath>

#include "cache/policies/k_hit.hpp"

namespace cachenet {

Catalogue::Catalogue(const RunSpec& spec) {
    for (const NodeId node : spec.network.requesters()) {
        probabilities_.try_emplace(spec.workload.demands[node].mix.get());
    }
    // A static cache ends within a cell, where a quadrature needs the popularity nearly flat.
    const bool any_static = std::ranges::any_of(
        spec.caches.kinds(), [](const NodeCache& one) { return one.policy.name == "static"; });
    const std::size_t classes = probabilities_.begin()->first->classes().size();
    for (std::size_t i = 0; i < classes; ++i)
        add_class(i, spec.shape().ranks, any_static ? 0.99 : 0.6);

    for (auto& [mix, probabilities] : probabilities_) {
        for (const Cell& cell : cells_) {
            const ObjectClass& one = mix->classes()[cell.object_class];
            const bool is_asked = cell.rank < static_cast<double>(one.law().objects()) + 0.5;
            probabilities.push_back(is_asked ? one.share * one.law().at(cell.rank) : 0);
        }
    }
}

void Catalogue::add_class(std::size_t number, const RankBins& bins, double flatness) {
    std::vector<std::uint64_t> starts;
    for (const auto& [mix, unused] : probabilities_) {
        const Popularity& law = mix->classes()[number].law();
        for (const Popularity::Band band : law.bands(flatness, 1e-250))
            starts.push_back(band.first);
        for (std::uint64_t rank = 1; !law.is_smooth() && rank <= law.objects(); ++rank) {
            starts.push_back(rank);
        }
        starts.push_back(law.objects() + 1);
    }
    const std::uint64_t end = *std::max_element(starts.begin(), starts.end());
    for (std::size_t bin = 0; bin <= bins.of(end - 1); ++bin)
        starts.push_back(bins.first_rank(bin));
    std::sort(starts.begin(), starts.end());
    starts.erase(std::unique(starts.begin(), starts.end()), starts.end());

    const Bytes size = probabilities_.begin()->first->classes()[number].size;
    std::vector<Popularity::Point> points;
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
        points.clear();
        Popularity::add_points({starts[i], starts[i + 1] - 1}, points);
        for (const auto [rank, count] : points) {
            cells_.push_back({number, bins.of(starts[i]), rank, count, size});
        }
    }
}

CacheModel Catalogue::model_of(const NodeCache& cache, double offered, const PerCell& rates,
                               const PerCell& favours) const {
    std::vector<CacheModel::Group> groups;
    groups.reserve(cells_.size());
    for (std::size_t i = 0; i < cells_.size(); ++i) {
        groups.push_back({cells_[i].count,
                          static_cast<double>(cache.capacity.weight(cells_[i].size)), rates[i],
                          favours[i], cache.admitted.has(cells_[i].object_class)});
    }
    return {std::move(groups),
            {CacheModel::kind_of(cache.policy.name).value_or(CacheModel::Kind::by_recency),
             cache.policy.name == "k-lru" ? cache.policy[KHit::k] - 1 : 0, offered},
            cache.capacity.is_unlimited() ? HUGE_VAL : static_cast<double>(cache.capacity.amount)};
}

}  // namespace cachenet
