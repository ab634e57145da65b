#pragma once

#include <vector>

#include "cache/order.hpp"
#include "core/archive.hpp"

namespace cachenet {

/// Keeps a Chain sorted by a count per entry, highest on top. Among equals, the entry that reached
/// the count last is on top. Entries of one count form a group, so each step takes O(1).
class CountGroups {
public:
    /// Takes time in the number of distinct counts below `count`.
    void insert(auto& order, Entry entry, std::uint64_t count) {
        Place lower = nowhere;
        for (Place next = order.bottom(); next != nowhere && of(order, next).count <= count;
             next = order.above(lower)) {
            lower = of(order, next).top;
        }
        join(order, order.insert_above(entry, lower), lower, count);
    }

    /// Starts to fetch what `raise` will write. The place may hold no entry.
    void prefetch_raise(auto& order, Place place) const {
        order.prefetch_neighbours(place);
        order.prefetch_entry(groups_[groups_[order.note(place)].higher].top);
    }

    void raise(auto& order, Place place) {
        Group& group = of(order, place);
        const std::uint64_t count = group.count + 1;
        const bool exists = groups_[group.higher].count == count;
        if (!exists && group.top == group.bottom) {
            group.count = count;
            return;
        }
        const Place lower = exists ? groups_[group.higher].top : group.top;
        remove(order, place);
        order.move_above(place, lower);
        join(order, place, exists ? lower : nowhere, count);
    }

    void lower(auto& order, Place place) {
        const std::uint64_t count = of(order, place).count - 1;
        const Place next = order.below(of(order, place).bottom);
        remove(order, place);
        order.move_above(place, next);
        join(order, place, next, count);
    }

    /// Call it while the entry is still in its place.
    void remove(auto& order, Place place) {
        Group& group = of(order, place);
        if (group.top == group.bottom) {
            unused_.push_back(order.note(place));
            if (const Place below = order.below(place); below != nowhere)
                of(order, below).higher = group.higher;
        } else if (group.top == place) {
            group.top = order.below(place);
        } else if (group.bottom == place) {
            group.bottom = order.above(place);
        }
    }

    /// The count of each entry, from the bottom up.
    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) {
            if (archive.is_reading()) {
                join(order, place, order.below(place), archive.length(0));
            } else {
                archive(of(order, place).count);
            }
        });
    }

private:
    struct Group {
        std::uint64_t count;
        Place top;
        Place bottom;
        std::uint32_t higher;  // The next group above it.
    };

    /// This group is above the highest. It has no entries, and no raise can give its count.
    static constexpr std::uint32_t no_group = 0;

    Group& of(auto& order, Place place) { return groups_[order.note(place)]; }

    /// The entry at `place` tops the group of `lower` if that has its count, or founds a new one.
    void join(auto& order, Place place, Place lower, std::uint64_t count) {
        if (lower != nowhere && of(order, lower).count == count) {
            order.note(place) = order.note(lower);
            of(order, place).top = place;
            return;
        }
        if (unused_.empty()) {
            unused_.push_back(static_cast<std::uint32_t>(groups_.size()));
            groups_.emplace_back();
        }
        order.note(place) = unused_.back();
        unused_.pop_back();
        // While a checkpoint is read, the entries above have no groups yet, and their notes are 0.
        const Place above = order.above(place);
        of(order, place) = {count, place, place, above == nowhere ? no_group : order.note(above)};
        if (const Place below = order.below(place); below != nowhere)
            of(order, below).higher = order.note(place);
    }

    std::vector<Group> groups_{Group{}};
    std::vector<std::uint32_t> unused_;
};

}  // namespace cachenet
