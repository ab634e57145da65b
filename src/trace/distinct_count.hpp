#pragma once

#include "cache/index.hpp"
#include "core/buffer.hpp"
#include "core/bursts.hpp"

namespace cachenet {

/// Counts distinct objects, and those whose size changes, in bounded memory, by keeping those whose
/// hash falls in a range that halves whenever too many do (Wegman's adaptive sampling). Exact up to
/// `limit`; beyond it the standard error is about 0.5%.
class DistinctCount {
public:
    static constexpr std::size_t limit = 1 << 16;

    DistinctCount() = default;
    /// A copy has the objects, but not their sizes.
    DistinctCount(const DistinctCount& other) { merge(other); }
    DistinctCount(DistinctCount&&) = default;
    DistinctCount& operator=(DistinctCount&&) = default;

    /// Adds the entries of the records or messages for which `is_counted` holds.
    void add(const auto& requests, const auto& is_counted) {
        std::uint32_t* const chosen = chosen_.room(requests.size());
        std::size_t count = 0;
        // Each position is written to the list, which advances only past a sampled one. That avoids
        // a branch that could not be predicted.
        for (std::size_t i = 0; i < requests.size(); ++i) {
            chosen[count] = static_cast<std::uint32_t>(i);
            count += is_sampled(requests[i].object) ? 1 : 0;
        }
        in_bursts(
            count, [&](std::size_t i) { sample_.prefetch(requests[chosen[i]].object); },
            [&](std::size_t i) {
                if (is_counted(requests[chosen[i]])) add_to_sample(requests[chosen[i]].entry());
            });
    }

    std::uint64_t estimate() const { return sample_.size() * (mask_ + 1); }
    std::uint64_t resized() const {
        std::uint64_t count = 0;
        sample_.for_each([&](ObjectId /*object*/, std::uint32_t size) { count += size & 1; });
        return count * (mask_ + 1);
    }
    /// Adds an entry, and returns whether that changed the count's state. Several counts can be
    /// combined by passing to one more count all entries for which this returned true.
    bool add_one(Entry entry) { return add_to_sample(entry); }
    /// Adds the objects of another count, but not their sizes.
    void merge(const DistinctCount& other) {
        if (other.mask_ > mask_) narrow_to(other.mask_);
        // In the order of their hashes they would pile up in a table that is still small.
        std::vector<ObjectId> objects;
        other.sample_.for_each(
            [&](ObjectId object, std::uint32_t /*size*/) { objects.push_back(object); });
        std::ranges::sort(objects);
        for (const ObjectId object : objects) add_to_sample({object});
    }
    void serialize(Archive& archive) { archive(sample_, mask_); }

    bool is_exact() const { return mask_ == 0; }

private:
    bool is_sampled(ObjectId object) const { return (scramble(number_of(object)) & mask_) == 0; }

    bool add_to_sample(Entry entry) {
        if (!is_sampled(entry.object)) return false;
        const auto size = static_cast<std::uint32_t>(entry.size ^ entry.size >> 31) << 1;
        if (std::uint32_t* first = sample_.find(entry.object)) {
            const std::uint32_t before = *first;
            *first |= before != size ? 1 : 0;
            return *first != before;
        }
        sample_.insert(entry.object, size);
        while (sample_.size() > limit) narrow_to(2 * mask_ + 1);
        return true;
    }

    void narrow_to(std::uint64_t mask) {
        mask_ = mask;
        sample_.keep_if([&](ObjectId kept, std::uint32_t /*unused*/) { return is_sampled(kept); });
    }

    // Each value is a hash of the object's first size, with the lowest bit set once the size
    // changes. The table is filled from other hash tables, so it needs a salt of its own.
    Index<std::uint32_t, 0, 0x5851f42d4c957f2d> sample_{limit + 1};
    std::uint64_t mask_ = 0;
    Buffer<std::uint32_t> chosen_;
};

}  // namespace cachenet
