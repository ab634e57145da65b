#include "workload/size_law.hpp"

#include <algorithm>

#include "core/portable_math.hpp"
#include "core/random.hpp"

namespace cachenet {
namespace {

/// Marsaglia's polar method.
double normal_from(std::uint64_t bits) {
    for (;; bits = scramble(bits + 1)) {
        const double x = (static_cast<double>(bits >> 32) + 0.5) * 0x1p-31 - 1;
        const double y = (static_cast<double>(bits & 0xffffffff) + 0.5) * 0x1p-31 - 1;
        if (const double r = x * x + y * y; r < 1) return x * std::sqrt(-2 * portable::log(r) / r);
    }
}

}  // namespace

SizeLaw SizeLaw::lognormal(Bytes median, double sigma, Bytes most) {
    return {false, median, sigma, most};
}

SizeLaw SizeLaw::bounded_pareto(Bytes least, double shape, Bytes most) {
    SizeLaw law{true, least, shape, most};
    law.tail_ = portable::pow(law.scale_ / static_cast<double>(most), shape);
    return law;
}

Bytes SizeLaw::operator()(ObjectId object) const {
    const std::uint64_t bits = scramble(scramble(number_of(object)) ^ 0x5bd1e9955bd1e995);
    const double factor = is_pareto_
                              ? portable::pow(1 - unit_interval(bits) * (1 - tail_), -1 / shape_)
                              : portable::exp(shape_ * normal_from(bits));
    return static_cast<Bytes>(std::clamp(scale_ * factor + 0.5, 1.0, static_cast<double>(most_)));
}

/// By the midpoint rule, over the logarithm of the size.
Bytes SizeLaw::mean() const {
    constexpr int steps = 20'000;
    const auto most = static_cast<double>(most_);
    const double first = is_pareto_ ? 0 : -8;
    const double last = is_pareto_ ? portable::log(most / scale_) : 8 + shape_;
    double sum = 0;
    double whole = 0;
    for (int step = 0; step < steps; ++step) {
        const double x = first + (last - first) * (step + 0.5) / steps;
        const double density = portable::exp(is_pareto_ ? -shape_ * x : -x * x / 2);
        sum += density * std::clamp(scale_ * portable::exp(is_pareto_ ? x : shape_ * x), 1.0, most);
        whole += density;
    }
    return static_cast<Bytes>(std::llround(sum / whole));
}

}  // namespace cachenet
