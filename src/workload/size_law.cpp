#include "workload/size_law.hpp"

#include <algorithm>

#include "core/portable_math.hpp"
#include "core/vectors.hpp"

namespace cachenet {
namespace {

constexpr std::size_t longest_batch = 256;

/// Makes a standard normal number from each of the uniform bits, by Marsaglia's polar method.
void make_normal(std::span<std::uint64_t> bits, double* normals) {
    const auto coordinate = [](std::uint64_t half) {
        return (static_cast<double>(static_cast<std::int64_t>(half)) + 0.5) * 0x1p-31 - 1;
    };
    double squared_radii[longest_batch];
    // Returns 1 if the point lies outside the unit disc, and must be drawn again.
    const auto draw_point = [&](std::size_t i) -> std::size_t {
        const double x = normals[i] = coordinate(bits[i] >> 32);
        const double y = coordinate(bits[i] & 0xffffffff);
        squared_radii[i] = x * x + y * y;
        return squared_radii[i] < 1 ? 0 : 1;
    };
    // Each point is written to the list, which advances only past a rejected one. A branch on the
    // rejection could not be predicted.
    std::uint32_t rejected[longest_batch];
    std::size_t count = 0;
    for (std::uint32_t i = 0; i < bits.size(); ++i) {
        rejected[count] = i;
        count += draw_point(i);
    }
    while (count > 0) {
        for (const std::uint32_t i : std::span(rejected, std::exchange(count, 0))) {
            bits[i] = scramble(bits[i] + 1);
            rejected[count] = i;
            count += draw_point(i);
        }
    }
    for (std::size_t i = 0; i < bits.size(); ++i)
        squared_radii[i] = -2 * portable::log(squared_radii[i]) / squared_radii[i];
    for (std::size_t i = 0; i < bits.size(); ++i) normals[i] *= std::sqrt(squared_radii[i]);
}

std::uint64_t bits_for_size(ObjectId object, std::uint64_t draw) {
    return scramble(scramble(number_of(object)) ^ 0x5bd1e9955bd1e995 ^ draw);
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

void SizeLaw::resample(Seed seed) {
    draw_ = scramble(scramble(~seed.value) + seed.replication);
}

Bytes SizeLaw::operator()(ObjectId object) const {
    Message request{};
    request.object = object;
    set_sizes({&request, 1});
    return request.size;
}

void SizeLaw::set_sizes(std::span<Message> requests) const {
    vectorised([&, law = *this] {
        for (std::size_t first = 0; first < requests.size(); first += longest_batch)
            law.set_batch(
                requests.subspan(first, std::min(longest_batch, requests.size() - first)));
    });
}

/// Each step is a loop of its own, because the steps of one object wait for each other for long.
inline void SizeLaw::set_batch(std::span<Message> requests) const {
    const std::size_t count = requests.size();
    std::uint64_t bits[longest_batch];
    double values[longest_batch];
    for (std::size_t i = 0; i < count; ++i) bits[i] = bits_for_size(requests[i].object, draw_);
    if (is_pareto_) {
        for (std::size_t i = 0; i < count; ++i)
            values[i] = 1 - unit_interval(bits[i]) * (1 - tail_);
        for (std::size_t i = 0; i < count; ++i) values[i] = -1 / shape_ * portable::log(values[i]);
    } else {
        make_normal({bits, count}, values);
        for (std::size_t i = 0; i < count; ++i) values[i] = std::max(shape_ * values[i], -700.0);
    }
    for (std::size_t i = 0; i < count; ++i) values[i] = portable::exp_in_range(values[i]);
    const auto most = static_cast<double>(most_);
    for (std::size_t i = 0; i < count; ++i)
        values[i] = std::min(std::max(scale_ * values[i] + 0.5, 1.0), most);
    for (std::size_t i = 0; i < count; ++i) requests[i].size = static_cast<Bytes>(values[i]);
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
