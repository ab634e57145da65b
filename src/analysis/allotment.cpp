#include "analysis/allotment.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/types.hpp"

namespace cachenet {
namespace {

Wide sum_of(std::span<const std::uint64_t> parts) {
    return std::accumulate(parts.begin(), parts.end(), Wide{0});
}

}  // namespace

std::vector<std::uint64_t> apportion(std::uint64_t total, std::span<const std::uint64_t> weights) {
    const Wide whole = sum_of(weights);
    std::vector<std::uint64_t> parts;
    Wide carried = whole - 1;  // So the first parts are the ones that are rounded up.
    for (const std::uint64_t weight : weights) {
        carried += Wide{total} * weight;
        parts.push_back(static_cast<std::uint64_t>(carried / whole));
        carried %= whole;
    }
    return parts;
}

std::vector<std::uint64_t> allot_by_gain(std::uint64_t places, std::span<const Claim> claims) {
    // A price is a rate of hits per place. Positive doubles sort as their bits do, so halving the
    // range of bits ends with two neighbouring prices, of which only the higher clears the market.
    const auto wanted_at = [&](std::int64_t price_bits) {
        std::vector<std::uint64_t> wanted(claims.size(), places);
        for (std::size_t i = 0; price_bits >= 0 && i < claims.size(); ++i) {
            const auto [gains, rate, owned] = claims[i];
            const std::uint64_t worth =
                rate > 0 ? gains->places_above(std::bit_cast<double>(price_bits) / rate) : 0;
            wanted[i] = worth - std::min(worth, owned);
        }
        return wanted;
    };
    std::int64_t too_low = -1;
    auto enough = std::bit_cast<std::int64_t>(std::numeric_limits<double>::max());
    while (enough - too_low > 1) {
        const std::int64_t price = too_low + (enough - too_low) / 2;
        (sum_of(wanted_at(price)) <= places ? enough : too_low) = price;
    }

    std::vector<std::uint64_t> given = wanted_at(enough);
    const auto left = static_cast<std::uint64_t>(places - sum_of(given));
    if (left == 0) return given;
    std::vector<std::uint64_t> tied = wanted_at(too_low);
    for (std::size_t i = 0; i < tied.size(); ++i) tied[i] = too_low < 0 ? 1 : tied[i] - given[i];
    const std::vector<std::uint64_t> more = apportion(left, tied);
    for (std::size_t i = 0; i < given.size(); ++i) given[i] += more[i];
    return given;
}

std::vector<std::uint64_t> apportion_by(std::uint64_t total, std::span<const double> weights) {
    const double most = weights.empty() ? 0 : *std::max_element(weights.begin(), weights.end());
    if (most <= 0) return std::vector<std::uint64_t>(weights.size());
    std::vector<std::uint64_t> whole;
    for (const double weight : weights) whole.push_back(std::llround(weight / most * 0x1p40));
    const Wide sum = sum_of(whole);
    std::vector<std::uint64_t> parts;
    parts.reserve(whole.size());
    for (const std::uint64_t weight : whole)
        parts.push_back(static_cast<std::uint64_t>(Wide{total} * weight / sum));
    // What is left goes to the largest remainders.
    std::vector<std::size_t> order(whole.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater<>{},
                             [&](std::size_t i) { return Wide{total} * whole[i] % sum; });
    for (const std::size_t i : std::span(order).first(total - sum_of(parts))) ++parts[i];
    return parts;
}

}  // namespace cachenet
