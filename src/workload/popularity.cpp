#include "workload/popularity.hpp"

#include <algorithm>
#include <memory>

#include <boost/math/quadrature/gauss.hpp>

#include "core/portable_math.hpp"

namespace cachenet {

Popularity Popularity::zipf(std::uint64_t objects, double exponent) {
    return {objects, [=](double rank) { return portable::pow(rank, -exponent); }};
}

Popularity Popularity::geometric(std::uint64_t objects, double ratio) {
    return {objects, [=](double rank) { return portable::pow(ratio, rank - 1); }};
}

Popularity Popularity::weibull(std::uint64_t objects, double shape, double scale) {
    const auto power = [=](double rank) {
        return portable::exp(std::min(shape * portable::log(rank / scale), 690.0));
    };
    return {objects, [=, top = power(1)](double rank) { return portable::exp(top - power(rank)); }};
}

Popularity Popularity::listed(std::vector<double> weights) {
    const auto list = std::make_shared<const std::vector<double>>(std::move(weights));
    const auto weight = [list](double rank) { return (*list)[static_cast<std::size_t>(rank) - 1]; };
    return {list->size(), weight, false};
}

Popularity::Popularity(std::uint64_t objects, std::function<double(double)> weight, bool smooth)
    : objects_(objects), weight_(std::move(weight)), smooth_(smooth) {
    // Until the sum is known, this underestimate keeps `bands` from merging ranks too early.
    total_weight_ = weight_(1);
    if (smooth) {
        std::vector<Point> points;
        for (const Band band : bands(0.6, 1e-250)) add_points(band, points);
        for (const auto [rank, count] : points) terms_.push_back({weight_(rank), count});
    } else {
        for (const Band band : bands(0.99, 0)) {
            double sum = 0;
            for (auto rank = band.first; rank <= band.last; ++rank) sum += weight_(rank);
            const auto count = static_cast<double>(band.count());
            terms_.push_back({sum / count, count});
        }
    }
    total_weight_ = 0;
    for (auto term = terms_.rbegin(); term != terms_.rend(); ++term) {
        total_weight_ += term->probability * term->count;
    }
    for (Term& term : terms_) term.probability /= total_weight_;
}

std::vector<Popularity::Band> Popularity::bands(double ratio, double negligible) const {
    std::vector<Band> all;
    for (std::uint64_t first = 1; first <= objects_; first = all.back().last + 1) {
        const double top = probability(first);
        const bool rest = top * static_cast<double>(objects_ - first + 1) < negligible;
        std::uint64_t last = rest ? objects_ : first;
        const auto extend_by = [&](std::uint64_t step) {
            const bool fits = step <= objects_ - last && probability(last + step) >= ratio * top;
            if (fits) last += step;
            return fits;
        };
        std::uint64_t step = 1;
        while (extend_by(step)) step *= 2;
        while ((step /= 2) > 0) extend_by(step);
        all.push_back({first, last});
    }
    return all;
}

void Popularity::add_points(Band band, std::vector<Point>& points) {
    using Rule = boost::math::quadrature::gauss<double, 7>;
    constexpr std::uint64_t exact_head = 400;
    constexpr std::uint64_t narrow = 64;

    for (std::uint64_t first = band.first; first <= band.last;) {
        if (first <= exact_head || band.count() <= narrow) {
            points.push_back({static_cast<double>(first++), 1});
            continue;
        }
        // The sum over a panel is the integral from half a rank before it to half a rank after it.
        // A panel spans at most an octave, because a flat law can still bend near its start.
        const std::uint64_t last = std::min(band.last, 2 * first);
        const double middle = static_cast<double>(first + last) / 2;
        const double half = static_cast<double>(last - first + 1) / 2;
        for (int node = -3; node <= 3; ++node) {
            const double offset = (node < 0 ? -half : half) * Rule::abscissa()[std::abs(node)];
            points.push_back({middle + offset, half * Rule::weights()[std::abs(node)]});
        }
        first = last + 1;
    }
}

}  // namespace cachenet
