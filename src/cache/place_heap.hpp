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

    Place least() const { return items_.front().place; }
    const Key& key(Place place) const { return items_[positions_[place]].key; }

    void insert(Place place, const Key& key) {
        if (place >= positions_.size()) positions_.resize(place + place / 2 + 8);
        items_.emplace_back();
        settle({key, place}, items_.size() - 1);
    }
    void set(Place place, const Key& key) { settle({key, place}, positions_[place]); }
    void erase(Place place) {
        const Item last = items_.back();
        items_.pop_back();
        if (last.place != place) settle(last, positions_[place]);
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
            std::size_t best = first;
            for (std::size_t child = first + 1; child < std::min(first + 4, items_.size()); ++child)
                best = items_[child].key < items_[best].key ? child : best;
            if (!(items_[best].key < item.key)) break;
            fill(items_[best]);
            gap = best;
        }
        fill(item);
    }

    std::vector<Item> items_;
    std::vector<std::uint32_t> positions_;  // By place.
};

}  // namespace cachenet
