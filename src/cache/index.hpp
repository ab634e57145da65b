#pragma once

#include <bit>
#include <cstdint>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "core/archive.hpp"
#include "core/bursts.hpp"
#include "core/hash.hpp"
#include "core/page_array.hpp"
#include "core/types.hpp"

namespace cachenet {

/// A hash table from objects to small values, in which a lookup usually reads one cache line.
///
/// An entry goes to the first bucket with a free slot, from its home bucket on. Each bucket counts
/// the entries that passed it, in a few classes by their hash. So a search stops at the first
/// bucket that none of its class has passed, and erasing needs neither tombstones nor shifting.
///
/// `Load` is the number of entries per bucket at which it grows; by default half of the slots.
///
/// Entries that come in the order of a table with the same `Salt` pile up in one that is growing.
template <class Value, unsigned Load = 0, std::uint64_t Salt = 0>
class Index {
public:
    /// The table starts small and follows what it holds; `expected` only shapes its steps.
    explicit Index(std::size_t expected = 0)
        : buckets_(2), target_buckets_(expected / mean_load + 1) {}

    std::size_t size() const { return size_; }

    /// The next line too: it costs little beside the first, and one search in six needs it.
    void prefetch(ObjectId object) const {
        const Bucket* bucket = &buckets_[home(hash(object))];
        fetch_ahead(bucket);
        fetch_ahead(reinterpret_cast<const char*>(bucket) + line);
    }

    /// The object's value or null. The pointer is valid until the next insertion.
    Value* find(ObjectId object) {
        const std::uint64_t bits = hash(object);
        for (std::size_t at = home(bits), left = buckets_.size();; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned match = bucket.match(object)) {
                return &bucket.values[std::countr_zero(match)];
            }
            if ((bucket.state & most_passers * one_passer(bits)) == 0 || --left == 0)
                return nullptr;
        }
    }
    const Value* find(ObjectId object) const { return const_cast<Index*>(this)->find(object); }

    /// The object must be absent.
    Value& insert(ObjectId object, Value value) {
        if (size_ >= buckets_.size() * mean_load) [[unlikely]]
            grow();
        ++size_;
        return place(object, value);
    }

    /// The object's value, which is zero if it was absent.
    Value& operator[](ObjectId object) {
        Value* value = find(object);
        return value != nullptr ? *value : insert(object, Value{});
    }

    /// The object must be present.
    void erase(ObjectId object) {
        --size_;
        const std::uint64_t bits = hash(object);
        for (std::size_t at = home(bits);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned match = bucket.match(object)) {
                bucket.state ^= match;
                return;
            }
            if (!bucket.lost_count(one_passer(bits))) bucket.state -= one_passer(bits);
        }
    }

    /// Calls `visit(object, value)` for every entry, in an order that means nothing.
    void for_each(const auto& visit) const { visit_all(buckets_, visit); }

    /// Erases the entries for which `keep(object, value)` is false. It may change the values.
    void keep_if(const auto& keep) {
        visit_all(buckets_, [&](ObjectId object, Value& value) {
            if (!keep(object, value)) erase(object);
        });
    }

    void serialize(Archive& archive) {
        const std::size_t count = archive.length(size_);
        if (!archive.is_reading())
            return visit_all(buckets_,
                             [&](ObjectId object, Value& value) { archive(object, value); });
        // They come in the order of their hashes, and would pile up in a table that is too small.
        std::size_t buckets = 2;
        while (buckets * mean_load < count) buckets = next_table_size(buckets, target_buckets_);
        buckets_ = PageArray<Bucket>(buckets);
        for (size_ = 0; size_ < count; ++size_) archive(place(archive.copy(ObjectId{}), Value{}));
    }

private:
    static constexpr unsigned line = 64;
    static constexpr unsigned slot_size = sizeof(ObjectId) + sizeof(Value);
    /// A bucket is one line, or two if that has room for only one entry.
    static constexpr unsigned slots =
        ((2 * slot_size + 4 <= line ? line : 2 * line) - 4) / slot_size;
    static constexpr unsigned mean_load = Load > 0 ? Load : (slots + 1) / 2;
    static_assert(mean_load < slots, "in a full table, a search goes through all buckets");
    static constexpr std::uint32_t all_slots = (1U << slots) - 1;
    static constexpr unsigned count_bits = 6;
    static constexpr std::uint32_t most_passers = (1U << count_bits) - 1;

    struct alignas(line) Bucket {
        ObjectId objects[slots];
        Value values[slots];
        std::uint32_t state;  // A bit per slot in use; above those, four counts of passers.

        /// A count that has reached its limit stays there, which only lengthens searches.
        bool lost_count(std::uint32_t one) const {
            return (state & most_passers * one) == most_passers * one;
        }

        unsigned match(ObjectId object) const {
#ifdef __SSE2__
            if constexpr (slots == 5) {
                const __m128i wanted = _mm_set1_epi64x(static_cast<long long>(object));
                const auto* pairs = reinterpret_cast<const __m128i*>(objects);
                const __m128i halves =
                    _mm_packs_epi32(_mm_cmpeq_epi32(_mm_load_si128(pairs), wanted),
                                    _mm_cmpeq_epi32(_mm_load_si128(pairs + 1), wanted));
                const __m128i wholes = _mm_cmpeq_epi32(halves, _mm_set1_epi32(-1));
                return (_mm_movemask_ps(_mm_castsi128_ps(wholes)) +
                        (objects[4] == object ? 16 : 0)) &
                       state;
            }
#endif
            unsigned equal = 0;
#pragma GCC unroll 8
            for (unsigned i = 1; i <= slots; ++i) {
                equal = 2 * equal + (objects[slots - i] == object ? 1 : 0);
            }
            return equal & state;
        }
    };

    static std::uint64_t hash(ObjectId object) {
        const std::uint64_t product = (number_of(object) ^ Salt) * 0x9e3779b97f4a7c15;
        return (product ^ product >> 32) * 0xd6e8feb86659fd93;
    }
    static std::uint32_t one_passer(std::uint64_t bits) {
        return 1U << (slots + count_bits * (bits >> 20 & 3));
    }
    std::size_t home(std::uint64_t bits) const {
        return scale_to(bits, buckets_.size());
    }
    std::size_t after(std::size_t at) const {
        return at + 1 == buckets_.size() ? 0 : at + 1;
    }

    Value& place(ObjectId object, Value value) {
        const std::uint64_t bits = hash(object);
        for (std::size_t at = home(bits);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned free = ~bucket.state & all_slots) {
                const int slot = std::countr_zero(free);
                bucket.state |= 1U << slot;
                bucket.objects[slot] = object;
                return bucket.values[slot] = value;
            }
            if (!bucket.lost_count(one_passer(bits))) bucket.state += one_passer(bits);
        }
    }

    static void visit_all(auto& buckets, const auto& visit) {
        for (auto& bucket : buckets) {
            for (unsigned used = bucket.state & all_slots; used != 0; used &= used - 1) {
                const int slot = std::countr_zero(used);
                visit(bucket.objects[slot], bucket.values[slot]);
            }
        }
    }

    [[gnu::noinline]] void grow() {
        const std::size_t size = next_table_size(buckets_.size(), target_buckets_);
        PageArray<Bucket> old = std::exchange(buckets_, PageArray<Bucket>(size));
        // Both go by the order of the hashes, so the new one fills as the old one empties.
        old.consume(old.size(), [&](std::size_t /*first*/, std::span<const Bucket> some) {
            visit_all(some, [&](ObjectId object, Value value) { place(object, value); });
        });
    }

    PageArray<Bucket> buckets_;
    std::size_t size_ = 0;
    std::size_t target_buckets_;
};

}  // namespace cachenet
