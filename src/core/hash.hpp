#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/types.hpp"

namespace cachenet {

/// Spreads every bit of `value` over the result, one to one.
constexpr std::uint64_t scramble(std::uint64_t value) {
    constexpr std::uint64_t odd = 0xd6e8feb86659fd93;
    value = (value ^ (value >> 32)) * odd;
    value = (value ^ (value >> 32)) * odd;
    return value ^ (value >> 32);
}

/// Maps uniform bits to [0, count) by their high end, without a division.
constexpr std::uint64_t scale_to(std::uint64_t bits, std::uint64_t count) {
    return static_cast<std::uint64_t>((Wide{bits} * count) >> 64);
}

inline std::uint64_t hash_text(std::string_view text) {
    std::uint64_t hash = scramble(text.size() + 1);
    for (; text.size() >= 8; text.remove_prefix(8)) {
        std::uint64_t word = 0;
        std::memcpy(&word, text.data(), 8);
        hash = scramble(hash ^ word);
    }
    std::uint64_t rest = 0;
    for (const char c : text) rest = rest << 8 | static_cast<unsigned char>(c);
    return scramble(hash ^ rest);
}

}  // namespace cachenet
