#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cachenet {

/// Puts objects into tiers so that their summed benefit is largest. Places may stay empty.
///
/// It adds the objects one by one and keeps the placement optimal, by shifting others along the
/// best path through the tiers: minimum-cost flow by successive paths. Of equals, the earlier
/// object and the earlier tier win. It keeps its memory from one call to the next.
class Placer {
public:
    __extension__ using Benefit = __int128;

    /// `benefits` has a row for each object with an entry for each tier. Returns each object's
    /// tier, or the number of tiers for one that stays outside; valid until the next call.
    std::span<const std::uint8_t> place(std::span<const Benefit> benefits,
                                        std::span<const std::uint64_t> capacities);

private:
    /// What a resident would gain by going to another tier.
    struct Shift {
        Benefit gain;
        std::uint32_t object;

        bool operator<(const Shift& other) const {
            return gain != other.gain ? gain < other.gain : object < other.object;
        }
    };

    Benefit benefit(std::uint32_t object, std::size_t tier) const {
        return tier == tiers_ ? 0 : benefits_[object * tiers_ + tier];
    }
    void add(std::uint32_t object);
    void put(std::uint32_t object, std::size_t tier);
    const Shift* best_shift(std::size_t from, std::size_t to);

    std::size_t tiers_ = 0;
    std::span<const Benefit> benefits_;
    std::vector<std::uint64_t> room_;
    std::vector<std::uint8_t> places_;
    std::vector<std::vector<Shift>>
        shifts_;  // A heap for each pair; objects that have left linger.
};

}  // namespace cachenet
