#pragma once

#include <algorithm>
#include <vector>

#include "cache/index.hpp"

namespace cachenet {

/// Objects with keys that can change, least key first, and of equal keys the lowest object: a
/// binary heap with an index into it.
template <class Key>
class RankedSet {
public:
    struct Item {
        Key key;
        ObjectId object;
        std::uint32_t handle;

        bool operator<(const Item& other) const {
            return key == other.key ? object < other.object : key < other.key;
        }
    };

    std::size_t size() const { return heap_.size(); }
    bool empty() const { return heap_.empty(); }
    /// The least comes first; the others are in no useful order.
    const std::vector<Item>& items() const { return heap_; }

    const Key* find(ObjectId object) const {
        const std::uint32_t* handle = handles_.find(object);
        return handle == nullptr ? nullptr : &heap_[positions_[*handle]].key;
    }

    void set(ObjectId object, const Key& key) {
        if (const std::uint32_t* handle = handles_.find(object))
            return settle({key, object, *handle}, positions_[*handle]);
        if (unused_.empty()) {
            unused_.push_back(static_cast<std::uint32_t>(positions_.size()));
            positions_.push_back(0);
        }
        heap_.push_back({key, object, handles_.insert(object, unused_.back())});
        unused_.pop_back();
        settle(heap_.back(), heap_.size() - 1);
    }

    /// The object need not be present.
    void erase(ObjectId object) {
        const std::uint32_t* handle = handles_.find(object);
        if (handle == nullptr) return;
        const std::size_t gap = positions_[*handle];
        unused_.push_back(*handle);
        handles_.erase(object);
        const Item last = heap_.back();
        heap_.pop_back();
        if (gap < heap_.size()) settle(last, gap);
    }

    /// Calls `visit(item)` from the least on, for as long as it returns true.
    void in_order(const auto& visit) {
        const auto later = [&](std::size_t a, std::size_t b) { return heap_[b] < heap_[a]; };
        for (frontier_.assign(empty() ? 0 : 1, 0); !frontier_.empty();) {
            std::pop_heap(frontier_.begin(), frontier_.end(), later);
            const std::size_t at = frontier_.back();
            frontier_.pop_back();
            if (!visit(heap_[at])) return;
            for (std::size_t child = 2 * at + 1; child <= 2 * at + 2 && child < size(); ++child) {
                frontier_.push_back(child);
                std::push_heap(frontier_.begin(), frontier_.end(), later);
            }
        }
    }

    /// The items come back in the order that they had.
    void serialize(Archive& archive) {
        const std::size_t count = archive.length(size());
        if (archive.is_reading()) *this = {};
        for (std::size_t i = 0; i < count; ++i) {
            Item item = archive.is_reading() ? Item{} : heap_[i];
            archive(item.object, item.key);
            if (archive.is_reading()) set(item.object, item.key);
        }
    }

private:
    /// Moves the gap to where `item` belongs, and puts it there.
    void settle(Item item, std::size_t gap) {
        const auto fill = [&](const Item& with) {
            positions_[with.handle] = static_cast<std::uint32_t>(gap);
            heap_[gap] = with;
        };
        for (; gap > 0 && item < heap_[(gap - 1) / 2]; gap = (gap - 1) / 2)
            fill(heap_[(gap - 1) / 2]);
        for (std::size_t child = 0; (child = 2 * gap + 1) < size(); gap = child) {
            if (child + 1 < size() && heap_[child + 1] < heap_[child]) ++child;
            if (!(heap_[child] < item)) break;
            fill(heap_[child]);
        }
        fill(item);
    }

    std::vector<Item> heap_;
    Index<std::uint32_t> handles_;
    std::vector<std::uint32_t> positions_;  // By handle.
    std::vector<std::uint32_t> unused_;
    std::vector<std::size_t> frontier_;
};

}  // namespace cachenet
