#include "core/sha256.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/types.hpp"

namespace cachenet {
namespace {

/// Returns the first 32 bits after the point of the square or cube roots of the first primes, which
/// are the standard's constants.
template <std::size_t Count>
std::array<std::uint32_t, Count> fractions_of_roots(int degree) {
    std::array<std::uint32_t, Count> fractions{};
    std::uint32_t prime = 1;
    for (std::uint32_t& fraction : fractions) {
        for (std::uint32_t divisor = ++prime - 1; divisor > 1; --divisor) {
            if (prime % divisor == 0) divisor = ++prime;
        }
        Wide root = 0;
        for (int bit = 35; bit >= 0; --bit) {
            const Wide more = root | Wide{1} << bit;
            if (more * more * (degree == 3 ? more : 1) <= Wide{prime} << 32 * degree) root = more;
        }
        fraction = static_cast<std::uint32_t>(root);
    }
    return fractions;
}

void compress_block(std::array<std::uint32_t, 8>& hash, std::string_view block) {
    using std::rotr;
    static const auto constants = fractions_of_roots<64>(3);
    std::array<std::uint32_t, 64> w{};
    for (std::size_t i = 0; i < 64; ++i)
        w[i / 4] = w[i / 4] << 8 | static_cast<unsigned char>(block[i]);
    for (std::size_t t = 16; t < 64; ++t) {
        w[t] = (rotr(w[t - 2], 17) ^ rotr(w[t - 2], 19) ^ w[t - 2] >> 10) + w[t - 7] +
               (rotr(w[t - 15], 7) ^ rotr(w[t - 15], 18) ^ w[t - 15] >> 3) + w[t - 16];
    }
    std::array<std::uint32_t, 8> state = hash;
    for (std::size_t t = 0; t < 64; ++t) {
        const auto [a, b, c, d, e, f, g, h] = state;
        const std::uint32_t t1 = h + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) +
                                 ((e & f) ^ (~e & g)) + constants[t] + w[t];
        const std::uint32_t t2 =
            (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        state = {t1 + t2, a, b, c, d + t1, e, f, g};
    }
    for (std::size_t i = 0; i < hash.size(); ++i) hash[i] += state[i];
}

}  // namespace

std::string sha256(std::string bytes) {
    const std::uint64_t bits = 8 * bytes.size();
    bytes += '\x80';
    while (bytes.size() % 64 != 56) bytes += '\0';
    for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(bits >> shift);
    auto hash = fractions_of_roots<8>(2);
    for (std::size_t first = 0; first < bytes.size(); first += 64)
        compress_block(hash, std::string_view(bytes).substr(first, 64));
    return fmt::format("{:08x}", fmt::join(hash, ""));
}

}  // namespace cachenet
