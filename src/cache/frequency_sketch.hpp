#pragma once

#include "core/archive.hpp"
#include "core/bursts.hpp"
#include "core/hash.hpp"
#include "core/page_array.hpp"

namespace cachenet {

/// TinyLFU's estimate of how often objects were requested lately: a count-min sketch of 4-bit
/// counters, all halved after ten requests for each object that the cache holds. An object's four
/// counters lie in one line of the processor's cache.
class FrequencySketch {
public:
    FrequencySketch() = default;
    FrequencySketch(const FrequencySketch& other)
        : blocks_(other.blocks_.size()), added_(other.added_) {
        std::copy(other.blocks_.begin(), other.blocks_.end(), blocks_.begin());
    }
    FrequencySketch& operator=(const FrequencySketch&) = delete;

    void prefetch(ObjectId object) const { fetch_ahead(&blocks_[block_of(hash(object))]); }

    std::uint32_t estimate(ObjectId object) const {
        const std::uint64_t bits = hash(object);
        const Block& block = blocks_[block_of(bits)];
        std::uint64_t least = 15;
        for (unsigned row = 0; row < 4; ++row)
            least = std::min(least, block.words[word_of(bits, row)] >> shift_of(bits, row) & 15);
        return least;
    }

    /// The sketch grows with a cache that is filling.
    void add(ObjectId object, std::size_t held) {
        if (held > 8 * blocks_.size()) [[unlikely]]
            grow();
        const std::uint64_t bits = hash(object);
        Block& block = blocks_[block_of(bits)];
        for (unsigned row = 0; row < 4; ++row) {
            std::uint64_t& word = block.words[word_of(bits, row)];
            const unsigned shift = shift_of(bits, row);
            word += std::uint64_t{(word >> shift & 15) != 15} << shift;
        }
        if (++added_ >= 10 * std::max<std::size_t>(held, 8)) [[unlikely]]
            halve();
    }

    void serialize(Archive& archive) {
        const std::size_t count = archive.length(blocks_.size());
        if (archive.is_reading()) blocks_ = PageArray<Block>(count);
        for (Block& block : blocks_) archive(block.words);
        archive(added_);
    }

private:
    static constexpr std::size_t first_blocks = 32;

    struct alignas(64) Block {
        std::array<std::uint64_t, 8> words;
    };

    static std::uint64_t hash(ObjectId object) { return scramble(~number_of(object)); }
    static unsigned word_of(std::uint64_t bits, unsigned row) {
        return 2 * row + (bits >> row & 1);
    }
    static unsigned shift_of(std::uint64_t bits, unsigned row) {
        return bits >> (2 + 4 * row) & 60;
    }
    std::size_t block_of(std::uint64_t bits) const { return scale_to(bits, blocks_.size()); }

    /// Each block becomes four, which all keep its counts.
    void grow() {
        const PageArray<Block> old = std::exchange(blocks_, PageArray<Block>(4 * blocks_.size()));
        for (std::size_t i = 0; i < blocks_.size(); ++i) blocks_[i] = old[i / 4];
    }

    void halve() {
        for (Block& block : blocks_) {
            for (std::uint64_t& word : block.words) word = word >> 1 & 0x7777777777777777;
        }
        added_ = 0;
    }

    PageArray<Block> blocks_ = PageArray<Block>(first_blocks);
    std::uint64_t added_ = 0;
};

}  // namespace cachenet
