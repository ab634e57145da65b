#pragma once

#include <bit>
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

/// Returns a hash for tables that go by its high bits. It takes a step less than `scramble`.
constexpr std::uint64_t table_hash(ObjectId object) {
    const std::uint64_t product = number_of(object) * 0x9e3779b97f4a7c15;
    return (product ^ product >> 32) * 0xd6e8feb86659fd93;
}

/// Maps uniform bits to [0, count) by their high end, without a division.
constexpr std::uint64_t scale_to(std::uint64_t bits, std::uint64_t count) {
    return static_cast<std::uint64_t>((Wide{bits} * count) >> 64);
}

/// Takes in the whole words of a text, and leaves the rest of it.
inline std::uint64_t hash_words(std::uint64_t hash, std::string_view& text) {
    for (; text.size() >= 8; text.remove_prefix(8)) {
        std::uint64_t word = 0;
        std::memcpy(&word, text.data(), 8);
        hash = scramble(hash ^ word);
    }
    return hash;
}

/// For the end of a text whose start has been taken into `hash`, from `scramble(length + 1)`.
inline std::uint64_t hash_text(std::uint64_t hash, std::string_view text) {
    hash = hash_words(hash, text);
    std::uint64_t rest = 0;
    for (const char c : text) rest = rest << 8 | static_cast<unsigned char>(c);
    return scramble(hash ^ rest);
}

inline std::uint64_t hash_text(std::string_view text) {
    const std::uint64_t start = scramble(text.size() + 1);
    if (text.size() < 8 || std::endian::native != std::endian::little)
        return hash_text(start, text);
    // The bytes after the whole words are cut from the last eight, since a loop over them would end
    // in a mispredicted branch.
    std::uint64_t last = 0;
    std::memcpy(&last, text.data() + text.size() - 8, 8);
    const std::uint64_t rest =
        __builtin_bswap64(last) & ((std::uint64_t{1} << text.size() % 8 * 8) - 1);
    return scramble(hash_words(start, text) ^ rest);
}

}  // namespace cachenet
