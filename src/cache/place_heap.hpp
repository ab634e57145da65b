#pragma once

#include <algorithm>

#include "cache/order.hpp"
#include "core/bursts.hpp"

namespace cachenet {

/// The places of a Chain by a key of each, least first. No two keys may be equal, so that its
/// layout has no bearing on a result.
///
/// Only those up to a bound, about a sixteenth, are in a heap with four children to a node. So most
/// changes of a key are one write. The bound is drawn anew when the heap is empty or has grown.
template <class Key>
class PlaceHeap {
public:
    Place least() {
        fill_root();
        if (items_.empty()) redraw();
        return items_.front().place;
    }
    const Key& key(Place place) const { return slots_[place].key; }

    void insert(Place place, const Key& key) {
        if (place >= slots_.size()) {
            slots_.resize(place + place / 2 + 8);
            is_in_heap_.resize(slots_.size());
        }
        slots_[place] = {key, 0};
        if (bound_ < key) return;
        is_in_heap_[place] = true;
        if (!std::exchange(is_root_vacant_, false)) return append({key, place});
        settle({key, place}, 0);
    }
    void set(Place place, const Key& key) {
        erase(place);
        insert(place, key);
    }
    void erase(Place place) {
        if (is_in_heap_[place]) {
            is_in_heap_[place] = false;
            fill_root();
            is_root_vacant_ = slots_[place].position == 0;
            if (!is_root_vacant_) close(slots_[place].position);
        }
        slots_[place].position = unused;
    }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) {
            archive.is_reading() ? insert(place, archive.copy(Key{}))
                                 : void(archive.copy(key(place)));
        });
    }

private:
    static constexpr std::uint32_t unused = ~std::uint32_t{0};

    struct Slot {
        Key key{};
        std::uint32_t position = unused;
    };
    struct Item {
        Key key;
        Place place;
    };

    void append(const Item& item) {
        items_.emplace_back();
        settle(item, items_.size() - 1);
        if (items_.size() > most_items_) redraw();
    }

    /// There must be an entry.
    [[gnu::noinline]] void redraw() {
        items_.clear();
        for (std::size_t stride = slots_.size() / 512 | 1; items_.empty(); stride = 1) {
            for (std::size_t place = 0; place < slots_.size(); place += stride) {
                if (slots_[place].position != unused) items_.push_back({slots_[place].key, 0});
            }
        }
        const auto nth = items_.begin() + items_.size() / 16;
        std::nth_element(items_.begin(), nth, items_.end(),
                         [](const Item& a, const Item& b) { return a.key < b.key; });
        bound_ = nth->key;
        items_.clear();
        for (Place place = 0; place < slots_.size(); ++place) {
            if (slots_[place].position == unused) continue;
            is_in_heap_[place] = !(bound_ < slots_[place].key);
            if (!is_in_heap_[place]) continue;
            items_.emplace_back();
            settle({slots_[place].key, place}, items_.size() - 1);
        }
        most_items_ = items_.size() + slots_.size() / 8 + 64;
    }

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
            slots_[with.place].position = static_cast<std::uint32_t>(gap);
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

    std::vector<Slot> slots_;       // By place.
    std::vector<bool> is_in_heap_;  // Apart, so that it stays near the processor.
    std::vector<Item> items_;
    Key bound_{};
    std::size_t most_items_ = 64;
    // A victim's successor mostly belongs near the root, so the gap waits there for it.
    bool is_root_vacant_ = false;
};

}  // namespace cachenet
