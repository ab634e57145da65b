#include "cache/adapt_size.hpp"

#include "core/portable_math.hpp"

namespace cachenet {
namespace {

/// Objects of about one size and one rate of requests.
struct AlikeObjects {
    double count;
    double size;
    double weight;
    double rate;
};

/// Numbers four bins for each doubling of a value.
int quarter_octave_of(std::uint64_t value) {
    const int shift = std::bit_width(value | 4) - 3;
    return 4 * shift + static_cast<int>(value >> shift);
}

/// Returns the rate of hits by the paper's Theorem 1. An object is cached with the probability
/// x / (1 + x), where x = (exp(rate * time) - 1) * exp(-size / c), and the time is that at which
/// the objects fill the capacity.
///
/// That is the steady state, which takes ever longer to reach as c falls. So each probability is
/// scaled to what an absent object reaches within the time that the counts cover. Without that, the
/// model chooses a c at which nothing is ever admitted.
double modelled_hit_rate(std::span<const AlikeObjects> groups, double capacity, double inverse_c) {
    const auto sum_over_cached = [&](double time, double AlikeObjects::*measure) {
        double sum = 0;
        for (const AlikeObjects& one : groups) {
            const double exponent = std::min(one.rate * time - one.size * inverse_c, 600.0);
            const double x = portable::exp(exponent) * portable::one_minus_exp(one.rate * time);
            const double steady = std::max(x / (1 + x), 1e-300);
            const double admissions = one.rate * portable::exp(-one.size * inverse_c);
            sum += one.count * one.*measure * steady * portable::one_minus_exp(admissions / steady);
        }
        return sum;
    };
    // The time is in periods. One beyond this range would outlast the counts.
    double least = 1e-9;
    double most = 100;
    for (int step = 0; step < 20; ++step) {
        const double middle = std::sqrt(least * most);
        (sum_over_cached(middle, &AlikeObjects::weight) > capacity ? most : least) = middle;
    }
    return sum_over_cached(least, &AlikeObjects::rate);
}

}  // namespace

bool AdaptSize::admits(const Access& request, const Admission::State& cache) {
    count(request);
    // A period must be long enough to see more objects than the cache holds.
    if (requests_ >= std::max<std::uint64_t>(30'000, 4 * cache.held)) tune(cache.capacity);
    return unit_interval(random_.next()[0]) <
           portable::exp(-static_cast<double>(request.size) * inverse_c_);
}

void AdaptSize::count(const Access& request) {
    Popularity& popularity = popularities_[request.object];
    popularity = {request.size, std::min(popularity.requests + 16, 1U << 31)};
    ++requests_;
}

void AdaptSize::tune(std::uint64_t capacity) {
    // These sums are whole numbers, so that the order of the table has no bearing on them.
    struct Sums {
        std::uint64_t count = 0;
        Wide size = 0;
        std::uint64_t requests = 0;
    };
    std::map<std::pair<int, int>, Sums> bins;
    popularities_.keep_if([&](ObjectId /*object*/, Popularity& one) {
        Sums& sums = bins[{quarter_octave_of(one.size), quarter_octave_of(one.requests)}];
        sums = {sums.count + 1, sums.size + one.size, sums.requests + one.requests};
        one.requests /= 2;
        return one.requests >= 4;
    });
    requests_ = 0;

    std::vector<AlikeObjects> groups;
    for (const auto& [bin, sums] : bins) {
        const auto count = static_cast<double>(sums.count);
        const auto size = static_cast<Bytes>(sums.size / sums.count);
        groups.push_back({count, static_cast<double>(size),
                          static_cast<double>(scale_.weight(size)),
                          static_cast<double>(sums.requests) / 16 / count});
    }
    inverse_c_ = 0;
    double best = modelled_hit_rate(groups, static_cast<double>(capacity), 0);
    for (double c = 8 * groups.back().size; c > groups.front().size / 4; c /= std::sqrt(2.0)) {
        const double hits = modelled_hit_rate(groups, static_cast<double>(capacity), 1 / c);
        if (hits <= 1.0001 * best) continue;
        best = hits;
        inverse_c_ = 1 / c;
    }
}

}  // namespace cachenet
