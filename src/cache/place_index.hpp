#pragma once

#include <bit>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "cache/order.hpp"
#include "core/bursts.hpp"
#include "core/hash.hpp"
#include "core/page_array.hpp"

namespace cachenet {

/// A hash table from the objects of an order to their places. It keeps only a byte of each hash,
/// since the order has the ids. So a cache line holds twelve slots, and half of them can stay free.
/// Then hardly any search goes on to a second line, or takes a branch that was not foreseen.
///
/// Buckets count the entries that have passed them, as those of an Index do.
class PlaceIndex {
public:
    explicit PlaceIndex(std::size_t expected, std::size_t least = 0)
        : buckets_(least / mean_load + 1), target_buckets_(expected / mean_load + 1) {}

    std::size_t size() const { return size_; }

    void prefetch(ObjectId object) const { fetch_ahead(&buckets_[home(table_hash(object))]); }

    /// The object's value if it is there, and else most likely `otherwise`. It takes no branch.
    Place guess(ObjectId object, Place otherwise) const {
        const std::uint64_t bits = table_hash(object);
        const Bucket& bucket = buckets_[home(bits)];
        const unsigned match = bucket.match(mark_of(bits));
        const Place value = bucket.values[std::countr_zero(match | 1U << (slots - 1))];
        return otherwise + (value - otherwise) * (match != 0 ? 1 : 0);
    }

    /// The first value of the object's that `is_it`, or null.
    Place* find(ObjectId object, const auto& is_it) {
        const std::uint64_t bits = table_hash(object);
        for (std::size_t at = home(bits), left = buckets_.size();; at = after(at)) {
            Bucket& bucket = buckets_[at];
            for (unsigned match = bucket.match(mark_of(bits)); match != 0; match &= match - 1) {
                Place& value = bucket.values[std::countr_zero(match)];
                if (is_it(value)) [[likely]]
                    return &value;
            }
            if (bucket.passers[class_in(bits)] == 0 || --left == 0) [[likely]]
                return nullptr;
        }
    }

    /// The object must be absent, and the table not full.
    void insert(ObjectId object, Place value) {
        ++size_;
        const std::uint64_t bits = table_hash(object);
        for (std::size_t at = home(bits);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned free = bucket.match(unused)) [[likely]] {
                bucket.set_mark(std::countr_zero(free), mark_of(bits));
                bucket.values[std::countr_zero(free)] = value;
                return;
            }
            bucket.count_passer(bits, 1);
        }
    }

    /// The object must be present, with this value.
    void erase(ObjectId object, Place value) {
        --size_;
        const std::uint64_t bits = table_hash(object);
        for (std::size_t at = home(bits);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            for (unsigned match = bucket.match(mark_of(bits)); match != 0; match &= match - 1) {
                if (bucket.values[std::countr_zero(match)] != value) [[unlikely]]
                    continue;
                bucket.set_mark(std::countr_zero(match), unused);
                return;
            }
            bucket.count_passer(bits, -1);
        }
    }

    bool is_full() const { return size_ >= buckets_.size() * mean_load; }

    /// Empties the table, and makes a full one larger. Then enters `object_at(place)` for each
    /// place from `first` to before `last`.
    void rebuild(Place first, Place last, const auto& object_at) {
        if (is_full()) {
            const std::size_t size =
                next_table_size(std::max<std::size_t>(buckets_.size(), 2), target_buckets_);
            buckets_ = {};
            buckets_ = PageArray<Bucket>(size);
        } else {
            std::fill(buckets_.begin(), buckets_.end(), Bucket{});
        }
        size_ = 0;
        in_bursts(
            last - first, [&](Place i) { prefetch(object_at(first + i)); },
            [&](Place i) { insert(object_at(first + i), first + i); });
    }

private:
    /// Not a kind of char, which could alias anything.
    enum class Mark : std::uint8_t {};

    static constexpr unsigned slots = 12;
    static constexpr unsigned mean_load = 6;
    static constexpr Mark unused{0};
    alignas(32) static constexpr std::uint8_t one_lane[32] = {0, 0, 0, 0, 0, 0, 0, 0,
                                                              0, 0, 0, 0, 0, 0, 0, 255};

    struct alignas(64) Bucket {
        Mark marks[slots];
        char8_t passers[4];
        Place values[slots];

        /// A bit for each slot with this mark.
        unsigned match(Mark mark) const {
#ifdef __SSE2__
            // Every x86-64 has this, and a wider vector would have nothing more to compare.
            const __m128i all = _mm_load_si128(reinterpret_cast<const __m128i*>(this));
            const __m128i wanted =
                _mm_set1_epi32(static_cast<int>(static_cast<unsigned>(mark) * 0x01010101U));
            return _mm_movemask_epi8(_mm_cmpeq_epi8(all, wanted)) & ((1U << slots) - 1);
#else
            unsigned equal = 0;
            for (unsigned i = 0; i < slots; ++i) equal |= (marks[i] == mark ? 1U : 0U) << i;
            return equal;
#endif
        }

        void set_mark(unsigned slot, Mark mark) {
#ifdef __SSE2__
            // All at once: a `match` soon after the store of one byte would have to wait for it.
            auto* const all = reinterpret_cast<__m128i*>(this);
            const __m128i chosen =
                _mm_loadu_si128(reinterpret_cast<const __m128i*>(one_lane + 15 - slot));
            const __m128i wanted =
                _mm_set1_epi32(static_cast<int>(static_cast<unsigned>(mark) * 0x01010101U));
            *all = _mm_or_si128(_mm_andnot_si128(chosen, *all), _mm_and_si128(chosen, wanted));
#else
            marks[slot] = mark;
#endif
        }

        /// A count that has reached its limit stays there, which only lengthens searches.
        void count_passer(std::uint64_t bits, int change) {
            char8_t& count = passers[class_in(bits)];
            if (count != 255) count += change;
        }
    };

    static Mark mark_of(std::uint64_t bits) {
        return static_cast<Mark>(std::max<unsigned>(bits >> 24 & 255, 1));
    }
    static std::size_t class_in(std::uint64_t bits) {
        return bits >> 20 & 3;
    }
    std::size_t home(std::uint64_t bits) const {
        return scale_to(bits, buckets_.size());
    }
    std::size_t after(std::size_t at) const {
        return at + 1 == buckets_.size() ? 0 : at + 1;
    }

    PageArray<Bucket> buckets_;
    std::size_t size_ = 0;
    std::size_t target_buckets_;
};

}  // namespace cachenet
