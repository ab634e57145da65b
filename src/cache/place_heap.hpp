#pragma once

#include "cache/order.hpp"
#include "core/bursts.hpp"

namespace cachenet {

/// The places of a Chain by a key of each, least first: a heap with four children to a node. No two
/// keys may be equal, so that its layout has no bearing on a result.
template <class Key>
class PlaceHeap {
public:
    static constexpr double bytes_per_entry = 1.5 * (sizeof(Key) + 12);

    Place least() const { return items_[is_root_vacant_ ? least_child(1) : 0].place; }
    const Key& key(Place place) const { return items_[positions_[place]].key; }

    void insert(Place place, const Key& key) {
        if (place >= positions_.size()) positions_.resize(place + place / 2 + 8);
        if (std::exchange(is_root_vacant_, false)) return settle({key, place}, 0);
        items_.emplace_back();
        settle({key, place}, items_.size() - 1);
    }
    void set(Place place, const Key& key) {
        fill_root();
        settle({key, place}, positions_[place]);
    }
    void erase(Place place) {
        fill_root();
        is_root_vacant_ = positions_[place] == 0;
        if (!is_root_vacant_) close(positions_[place]);
    }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) {
            archive.is_reading() ? insert(place, archive.copy(Key{}))
                                 : void(archive.copy(key(place)));
        });
    }

private:
    struct Item {
        Key key;
        Place place;
    };

    void close(std::size_t gap) {
        const Item last = items_.back();
        items_.pop_back();
        if (gap < items_.size()) settle(last, gap);
    }
    void fill_root() {
        if (std::exchange(is_root_vacant_, false)) close(0);
    }

    std::size_t least_child(std::size_t first) const {
        const auto lesser = [&](std::size_t a, std::size_t b) {
            return a + (b - a) * (items_[b].key < items_[a].key);  // Not a branch.
        };
        if (first + 4 <= items_.size())
            return lesser(lesser(first, first + 1), lesser(first + 2, first + 3));
        std::size_t best = first;
        for (std::size_t child = first + 1; child < items_.size(); ++child)
            best = lesser(best, child);
        return best;
    }

    /// Moves the gap to where `item` belongs, and puts it there.
    void settle(const Item& item, std::size_t gap) {
        const auto fill = [&](const Item& with) {
            positions_[with.place] = static_cast<std::uint32_t>(gap);
            items_[gap] = with;
        };
        const std::size_t start = gap;
        for (; gap > 0 && item.key < items_[(gap - 1) / 4].key; gap = (gap - 1) / 4)
            fill(items_[(gap - 1) / 4]);
        for (std::size_t first = 0; gap >= start && (first = 4 * gap + 1) < items_.size();) {
            const std::size_t best = least_child(first);
            if (!(items_[best].key < item.key)) break;
            fill(items_[best]);
            gap = best;
        }
        fill(item);
    }

    std::vector<Item> items_;
    std::vector<std::uint32_t> positions_;  // By place.
    // A victim's successor mostly belongs near the root, so the gap waits there for it.
    bool is_root_vacant_ = false;
};

}  // namespace cachenet
