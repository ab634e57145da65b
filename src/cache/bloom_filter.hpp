#pragma once

#include "core/archive.hpp"
#include "core/hash.hpp"

namespace cachenet {

/// A set of objects that may err toward yes, for less than half a percent of the others. It adds a
/// larger filter whenever the last is full, and so takes 4 to 8 bytes for each object.
class BloomFilter {
public:
    bool has(ObjectId object) const {
        const std::uint64_t bits = hash(object);
        const std::uint64_t mask = mask_of(bits);
        return std::ranges::any_of(filters_, [&](const std::vector<std::uint64_t>& words) {
            return (words[scale_to(bits, words.size())] & mask) == mask;
        });
    }

    void add(ObjectId object) {
        if (room_ == 0) {
            filters_.emplace_back(filters_.empty() ? 512 : 2 * filters_.back().size());
            room_ = 2 * filters_.back().size();
        }
        --room_;
        const std::uint64_t bits = hash(object);
        filters_.back()[scale_to(bits, filters_.back().size())] |= mask_of(bits);
    }

    void serialize(Archive& archive) { archive(filters_, room_); }

private:
    static std::uint64_t hash(ObjectId object) { return scramble(~number_of(object)); }
    static std::uint64_t mask_of(std::uint64_t bits) {
        std::uint64_t mask = 0;
        bits = scramble(bits);
        for (int i = 0; i < 8; ++i, bits >>= 6) mask |= std::uint64_t{1} << (bits & 63);
        return mask;
    }

    std::vector<std::vector<std::uint64_t>> filters_;
    std::uint64_t room_ = 0;
};

}  // namespace cachenet
