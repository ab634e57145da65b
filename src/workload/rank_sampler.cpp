#include "workload/rank_sampler.hpp"

#include <algorithm>
#include <numeric>

namespace cachenet {

RankSampler::RankSampler(Popularity popularity) : popularity_(std::move(popularity)) {
    std::vector<Popularity::Band> bands = popularity_.bands(0.985, 0x1p-70);
    std::vector<double> areas;
    double wedge_area = 0;
    for (const Popularity::Band band : bands) {
        const double ceiling = popularity_.probability(band.first);
        const double floor = std::min(ceiling, popularity_.probability(band.last));
        const auto count = static_cast<double>(band.count());
        areas.push_back(floor * count);
        wedge_area += (ceiling - floor) * count;
        if (ceiling > floor) wedges_.push_back({band, floor, ceiling, wedge_area});
    }
    if (!wedges_.empty()) {
        bands.push_back({0, 0});
        areas.push_back(wedge_area);
    }
    build_columns(bands, std::move(areas));
}

// Vose's construction: a band with less than a column's area is topped up from one with more.
void RankSampler::build_columns(const std::vector<Popularity::Band>& bands,
                                std::vector<double> areas) {
    constexpr std::uint64_t full = std::uint64_t{1} << height_bits;
    const auto part = [&](std::size_t band, std::uint64_t height) -> Column::Part {
        if (height == 0) return {};
        // Slightly flat, so that rounding never carries the top height past the band's end.
        const double slope = static_cast<double>(bands[band].count()) / static_cast<double>(height);
        return {bands[band].first, slope * (1 - 0x1p-50)};
    };

    const double mean = std::accumulate(areas.begin(), areas.end(), 0.0) / areas.size();
    std::vector<std::size_t> small;
    std::vector<std::size_t> large;
    for (std::size_t band = 0; band < bands.size(); ++band) {
        areas[band] /= mean;
        (areas[band] < 1 ? small : large).push_back(band);
    }
    for (; !small.empty() && !large.empty();) {
        const std::size_t lower = small.back();
        const std::size_t upper = large.back();
        small.pop_back();
        const auto height = static_cast<std::uint64_t>(areas[lower] * full);
        columns_.push_back({height, {part(lower, height), part(upper, full - height)}});
        areas[upper] -= 1 - areas[lower];
        if (areas[upper] < 1) {
            small.push_back(upper);
            large.pop_back();
        }
    }
    // What is left fills a column each, up to rounding.
    for (const std::size_t band : small.empty() ? large : small) {
        columns_.push_back({full, {part(band, full), {}}});
    }
}

void RankSampler::replace_by_ranks(std::span<std::uint64_t> values) const {
    const std::span<const Column> columns = columns_;
    for (std::uint64_t& value : values) {
        const std::uint64_t rank = from_rectangle(columns, value);
        value = rank != 0 ? rank : after_wedge(value);
    }
}

[[gnu::noinline]] std::uint64_t RankSampler::after_wedge(std::uint64_t bits) const {
    RandomStream random = RandomStream::spawned_by(bits);
    while (true) {
        const auto [which, where] = random.next();
        const auto [height, retry] = random.next();
        const double area = unit_interval(which) * wedges_.back().area_so_far;
        const Wedge& wedge =
            *std::partition_point(wedges_.begin(), wedges_.end() - 1,
                                  [=](const Wedge& w) { return w.area_so_far <= area; });
        const std::uint64_t rank = wedge.band.first + scale_to(where, wedge.band.count());
        const double level = wedge.floor + unit_interval(height) * (wedge.ceiling - wedge.floor);
        if (level < popularity_.probability(rank)) return rank;
        // A rejected point is drawn again from the whole envelope, or the wedges would gain weight.
        if (const std::uint64_t other = from_rectangle(columns_, retry); other != 0) return other;
    }
}

}  // namespace cachenet
