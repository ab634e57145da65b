#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace cachenet {

/// The time from one request for an object to the next. If a cache keeps the object for all of that
/// time, the later request hits. Times are positions in the sequence of requests.
struct Interval {
    std::uint32_t start;
    std::uint32_t end;
    std::uint64_t weight;  ///< What the object takes of the capacity.
    double value;          ///< What the hit is worth.

    /// Returns what the hit is worth for each unit of capacity and time that it takes.
    double density() const { return value / (static_cast<double>(weight) * (end - start)); }
};

/// Intervals are listed by their ends. No two have the same start, or the same end.
using Intervals = std::span<const Interval>;

/// The best use of a cache that could keep any part of an object, for that part of a hit.
struct Relaxation {
    double value = 0;                   ///< No real cache does better.
    std::vector<std::uint64_t> kept{};  ///< How much of each interval's weight it keeps.
};

/// How much of a cache is taken at each time. It is a segment tree.
class Occupancy {
public:
    explicit Occupancy(std::uint32_t length) : length_(length), nodes_(2 * std::size_t{length}) {}

    /// Returns the most that is taken at any time from `start` to before `end`.
    std::uint64_t peak(std::uint32_t start, std::uint32_t end) const {
        return peak_in({0, 0, length_}, start, end);
    }
    void add(const Interval& interval) { add_in({0, 0, length_}, interval, interval.weight); }
    void remove(const Interval& interval) { add_in({0, 0, length_}, interval, -interval.weight); }

private:
    struct Node {
        std::uint64_t own = 0;   // What is taken for all of the node's time, but not its parent's.
        std::uint64_t peak = 0;  // This includes `own`.
    };

    /// A node and its time. The nodes lie in the order of a walk that goes left first.
    struct Span {
        std::size_t node;
        std::uint32_t start;
        std::uint32_t end;

        std::uint32_t middle() const { return start + (end - start) / 2; }
        Span left() const { return {node + 1, start, middle()}; }
        Span right() const { return {node + 2 * std::size_t{middle() - start}, middle(), end}; }
    };

    std::uint64_t peak_in(Span span, std::uint32_t start, std::uint32_t end) const {
        const Node& node = nodes_[span.node];
        if (start <= span.start && span.end <= end) return node.peak;
        return node.own + std::max(start < span.middle() ? peak_in(span.left(), start, end) : 0,
                                   end > span.middle() ? peak_in(span.right(), start, end) : 0);
    }

    void add_in(Span span, const Interval& interval, std::uint64_t amount) {
        Node& node = nodes_[span.node];
        if (interval.start <= span.start && span.end <= interval.end) {
            node.own += amount;
            node.peak += amount;
            return;
        }
        if (interval.start < span.middle()) add_in(span.left(), interval, amount);
        if (interval.end > span.middle()) add_in(span.right(), interval, amount);
        node.peak =
            node.own + std::max(nodes_[span.left().node].peak, nodes_[span.right().node].peak);
    }

    std::uint32_t length_;
    std::vector<Node> nodes_;
};

}  // namespace cachenet
