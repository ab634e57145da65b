#pragma once

#include "cache/chain.hpp"

namespace cachenet {

/// Divides a Chain into runs, for a policy that has several lists. Segment 0 is at the bottom.
/// An entry's note has its segment, and a count for the policy's own use.
class Segments {
public:
    static constexpr std::size_t most = 16;

    /// The capacity says only what an object weighs.
    explicit Segments(Capacity scale) : scale_(scale) {}

    std::uint64_t used(std::size_t segment) const { return runs_[segment].used; }
    bool is_empty(std::size_t segment) const { return runs_[segment].top == nowhere; }
    /// The entry that has been in the segment longest; `nowhere` if there is none.
    Place last(std::size_t segment) const { return runs_[segment].bottom; }
    std::uint64_t weight(Bytes size) const { return scale_.weight(size); }

    static std::size_t segment_of(auto& order, Place place) { return order.note(place) % most; }
    static std::uint32_t count_of(auto& order, Place place) { return order.note(place) / most; }
    static void set_count(auto& order, Place place, std::uint32_t count) {
        order.note(place) = order.note(place) % most + count * most;
    }

    Place insert(auto& order, Entry entry, std::size_t segment) {
        const Place place = order.insert_above(entry, top_up_to(segment));
        join(order, place, segment);
        return place;
    }

    /// To the top of the segment, with a count of 0.
    void move(auto& order, Place place, std::size_t segment) {
        remove(order, place);
        const Place below = top_up_to(segment);
        if (order.below(place) != below) order.move_above(place, below);
        join(order, place, segment);
    }

    /// Before the entry leaves the order.
    void remove(auto& order, Place place) {
        Run& run = runs_[segment_of(order, place)];
        run.used -= weight(order.entry(place).size);
        const bool is_alone = run.top == run.bottom;
        if (run.top == place) run.top = is_alone ? nowhere : order.below(place);
        if (run.bottom != place) return;
        run.bottom = is_alone ? nowhere : order.above(place);
        if (!is_alone) order.prefetch_erasure(run.bottom);
    }

    void serialize(Archive& archive, auto& order) {
        runs_ = {};
        from_the_bottom(order, [&](Place place) {
            const std::uint32_t note = archive.copy(order.note(place));
            join(order, place, note % most);
            order.note(place) = note;
        });
    }

private:
    struct Run {
        Place top = nowhere;
        Place bottom = nowhere;
        std::uint64_t used = 0;
    };

    Place top_up_to(std::size_t segment) const {
        while (segment > 0 && is_empty(segment)) --segment;
        return runs_[segment].top;
    }

    void join(auto& order, Place place, std::size_t segment) {
        Run& run = runs_[segment];
        order.note(place) = segment;
        run.used += weight(order.entry(place).size);
        run.top = place;
        if (run.bottom == nowhere) run.bottom = place;
    }

    Capacity scale_;
    std::array<Run, most> runs_{};
};

/// So many percent of a capacity, rounded down.
inline std::uint64_t percent_of(std::uint64_t amount, std::uint32_t percent) {
    return static_cast<std::uint64_t>(std::min<Wide>(Wide{amount} * percent / 100, ~0ULL));
}

}  // namespace cachenet
