#include "analysis/gain_curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/che.hpp"

namespace cachenet {
namespace {

std::uint64_t at_most_all(std::uint64_t places, std::span<const Popularity::Term> terms) {
    double objects = 0;
    for (const Popularity::Term& term : terms) objects += term.count;
    return objects < static_cast<double>(places) ? std::llround(objects) : places;
}

}  // namespace

GainCurve::GainCurve(std::uint64_t places, unsigned detail,
                     const std::function<double(std::uint64_t, std::uint64_t)>& mean_gain)
    : places_(places) {
    double gain = 1;
    for (std::uint64_t first = 1, last = 0; first <= places; first = last + 1) {
        last = std::min(places, first + std::max<std::uint64_t>(first / detail, 1) - 1);
        gain = std::clamp(mean_gain(first, last), 0.0, gain);
        points_.push_back({static_cast<double>(first + last) / 2, gain});
    }
}

GainCurve GainCurve::of_static(const Popularity& law, std::uint64_t places, unsigned detail) {
    return {std::min(places, law.objects()), detail, [&](std::uint64_t first, std::uint64_t last) {
                const std::uint64_t middle = (first + last) / 2;
                return (law.probability(middle) + law.probability(first + last - middle)) / 2;
            }};
}

GainCurve GainCurve::of_static(std::span<const Popularity::Term> terms, std::uint64_t places,
                               unsigned detail) {
    std::size_t term = 0;
    double taken = 0;  // Of that term's objects.
    return {at_most_all(places, terms), detail, [&](std::uint64_t first, std::uint64_t last) {
                const auto width = static_cast<double>(last - first + 1);
                double sum = 0;
                for (double left = width; left > 0 && term < terms.size();) {
                    const double part = std::min(left, terms[term].count - taken);
                    sum += part * terms[term].probability;
                    left -= part;
                    taken = left > 0 ? 0 : taken + part;
                    term += left > 0 ? 1 : 0;
                }
                return sum / width;
            }};
}

GainCurve GainCurve::of_lru(std::span<const Popularity::Term> terms, std::uint64_t places,
                            unsigned detail) {
    LruEstimate before;
    return {at_most_all(places, terms), detail, [&](std::uint64_t first, std::uint64_t last) {
                const LruEstimate now = estimate_lru(terms, static_cast<double>(last), before.time);
                return (now.hit_ratio - std::exchange(before, now).hit_ratio) /
                       static_cast<double>(last - first + 1);
            }};
}

std::uint64_t GainCurve::places_above(double gain) const {
    const auto lower = std::partition_point(points_.begin(), points_.end(),
                                            [=](const Point& point) { return point.gain > gain; });
    if (lower == points_.begin()) return 0;
    if (lower == points_.end()) return places_;
    const Point& higher = lower[-1];
    const double part = (higher.gain - gain) / (higher.gain - lower->gain);
    const double crossing = higher.place + part * (lower->place - higher.place);
    return static_cast<std::uint64_t>(std::max(std::floor(higher.place), std::ceil(crossing) - 1));
}

}  // namespace cachenet
