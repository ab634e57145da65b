#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

/// Logarithm and exponential from the operations that IEEE 754 defines exactly. The C library picks
/// its own by processor, and their last bits differ; ours make the same requests on every machine.
namespace cachenet::portable {

inline constexpr double ln2 = 0x1.62e42fefa39efp-1;

/// For positive normal numbers. Free of branches, so that loops over it vectorise.
inline double log(double x) {
    // Split x into m * 2^e with m in [sqrt(1/2), sqrt(2)).
    constexpr std::uint64_t one = std::bit_cast<std::uint64_t>(1.0);
    constexpr std::uint64_t root_half = std::bit_cast<std::uint64_t>(0x1.6a09e667f3bcdp-1);
    const std::uint64_t bits = std::bit_cast<std::uint64_t>(x);
    const std::uint64_t biased = (bits + (one - root_half)) >> 52;
    const double m = std::bit_cast<double>(bits - (biased << 52) + one);
    const double e =
        std::bit_cast<double>(biased | std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);

    // log m = 2 atanh s = 2 (s + s^3/3 + s^5/5 + ...), where |s| < 0.172.
    const double s = (m - 1) / (m + 1);
    const double z = s * s;
    const double z2 = z * z;
    const double low = 1 + z * (1. / 3) + z2 * (1. / 5 + z * (1. / 7));
    const double high =
        1. / 9 + z * (1. / 11) + z2 * (1. / 13 + z * (1. / 15) + z2 * (1. / 17 + z * (1. / 19)));
    return e * ln2 + 2 * s * (low + z2 * z2 * high);
}

/// Takes x from -700 to 700. It is free of branches, so that loops over it vectorise.
inline double exp_in_range(double x) {
    // ln 2 in two parts, of which the first has few enough bits to be multiplied exactly.
    constexpr double ln2_high = 0x1.62e42fp-1;
    constexpr double ln2_low = 0x1.df473de6af279p-26;
    const auto twos = static_cast<std::int32_t>(x * (1 / ln2) + std::copysign(0.5, x));
    const double r = x - static_cast<double>(twos) * ln2_high - static_cast<double>(twos) * ln2_low;
    double series = 1;
#pragma GCC unroll 13
    for (int term = 13; term > 0; --term) series = 1 + series * (r * (1.0 / term));
    return series *
           std::bit_cast<double>(std::uint64_t{static_cast<std::uint32_t>(twos + 1023)} << 52);
}

/// Takes x up to 700, and gives 0 below -700.
inline double exp(double x) {
    return x < -700 ? 0 : exp_in_range(x);
}

/// 1 - exp(-x) for x >= 0, accurate also where x is tiny.
inline double one_minus_exp(double x) {
    if (x > 1e-3) return 1 - exp(-x);
    return x * (1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5))));
}

/// cos(2 pi x) for x from 0 to 1, within 10^-9.
inline double cos_of_turns(double x) {
    const double angle = 6.283185307179586 * (x - 0.5);
    double series = 1;
    for (int term = 20; term > 0; term -= 2)
        series = 1 - series * angle * angle * (1.0 / (term * (term - 1)));
    return -series;
}

inline double pow(double base, double exponent) {
    return exp(exponent * log(base));
}

}  // namespace cachenet::portable
