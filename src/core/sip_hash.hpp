#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace cachenet {

using SipKey = std::array<std::uint64_t, 2>;

/// SipHash-2-4 (Aumasson and Bernstein, 2012) of a message of whole little-endian words. Unlike the
/// other hashes here, it cannot be undone or foretold without its key.
constexpr std::uint64_t sip_hash(const SipKey& key, std::span<const std::uint64_t> words) {
    std::array<std::uint64_t, 4> v{key[0] ^ 0x736f6d6570736575, key[1] ^ 0x646f72616e646f6d,
                                   key[0] ^ 0x6c7967656e657261, key[1] ^ 0x7465646279746573};
    const auto mix = [&](int sum, int other, int bits) {
        v[sum] += v[other];
        v[other] = std::rotl(v[other], bits) ^ v[sum];
    };
    const auto run_rounds = [&](int count) {
        for (int round = 0; round < count; ++round) {
            mix(0, 1, 13);
            v[0] = std::rotl(v[0], 32);
            mix(2, 3, 16);
            mix(0, 3, 21);
            mix(2, 1, 17);
            v[2] = std::rotl(v[2], 32);
        }
    };
    const auto take_in = [&](std::uint64_t word) {
        v[3] ^= word;
        run_rounds(2);
        v[0] ^= word;
    };
    for (const std::uint64_t word : words) take_in(word);
    take_in(std::uint64_t{8} * words.size() << 56);
    v[2] ^= 0xff;
    run_rounds(4);
    return v[0] ^ v[1] ^ v[2] ^ v[3];
}

}  // namespace cachenet
