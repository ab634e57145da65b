#pragma once

#include "cache/cache.hpp"
#include "cache/index.hpp"

namespace cachenet {

/// LRU's stack distances (Mattson et al. 1970): the least capacity with which each request hits.
///
/// Each request takes the next place in a log, and leaves its object's weight there until the
/// object is requested again. The distance is then the sum of the log from that place on, which a
/// tree of sums gives.
class StackDistances {
public:
    static constexpr std::uint64_t first_request = ~std::uint64_t{0};
    static constexpr double bytes_per_object = 100;

    /// The capacity says only what an object weighs.
    StackDistances(Capacity scale, ResizeRule resized);

    void measure(Messages requests, std::span<std::uint64_t> distances);

    std::size_t objects() const { return places_.size(); }
    /// The weight of all objects, and of the heaviest. A smaller cache than that would pass it by.
    std::uint64_t working_set() const { return working_set_; }
    std::uint64_t heaviest() const { return heaviest_; }
    /// Whether a change of size has made a difference. Then caches are no longer nested.
    bool has_resized() const { return has_resized_; }

private:
    static constexpr unsigned fan_bits = 3;
    static constexpr std::size_t fan = 1 << fan_bits;

    std::uint64_t measure(Entry request);
    /// Takes the weight out of a place, and returns the sum of that and all later ones.
    std::uint64_t take(std::size_t place);
    void compact();

    Capacity scale_;
    ResizeRule resized_;
    Index<std::uint32_t> places_;
    std::vector<PageArray<std::uint64_t>> sums_;  // The log, and sums of `fan` of the level before.
    std::vector<Bytes> sizes_;                    // By place, if weights do not tell them.
    std::size_t end_ = 0;
    std::uint64_t working_set_ = 0;
    std::uint64_t heaviest_ = 0;
    bool has_resized_ = false;
};

}  // namespace cachenet
