#pragma once

#include <bit>

#include "cache/sequence_bucket.hpp"
#include "core/bursts.hpp"
#include "core/hash.hpp"
#include "core/page_array.hpp"

namespace cachenet {

/// A hash table from objects to sequence numbers. It has only the entries whose numbers are at
/// least the `bottom` that each call is given, and that must never fall.
///
/// An object's *home* is the bucket that its hash names. When a newcomer finds its home full, the
/// entry with the lowest number moves on to the next bucket. That entry is the least likely to be
/// requested and the first to be evicted, so searches seldom go past a home.
class SequenceTable {
public:
    using Bucket = SequenceBucket;

    /// The table has room for `least` entries at once, and grows toward room for `expected`.
    SequenceTable(std::size_t expected, std::size_t least)
        : buckets_(buckets_for(least)), target_buckets_(buckets_for(expected)) {}

    Bucket* buckets() { return buckets_.begin(); }
    /// Returns the position of the object's home. Vector instructions can multiply 32 bits so.
    std::uint32_t home(ObjectId object) const {
        return (table_hash(object) >> 32) * static_cast<std::uint32_t>(buckets_.size()) >> 32;
    }
    const Bucket& home_of(ObjectId object) const { return buckets_[home(object)]; }

    /// Returns the object's number where it is stored, or null. Setting that to 0 erases the entry.
    Sequence* find(ObjectId object, Sequence bottom) {
        for (std::size_t at = home(object), left = buckets_.size();; at = after(at)) {
            Bucket& bucket = buckets_[at];
            const unsigned live = bucket.live(bottom);
            if (const unsigned held = bucket.matching(object) & live)
                return &bucket.numbers[std::countr_zero(held)];
            if (live < Bucket::overflow_bit || --left == 0) [[likely]]
                return nullptr;
        }
    }

    /// The object must be absent, and the table must have room.
    void insert(ObjectId object, Sequence number, Sequence bottom) {
        for (std::size_t at = home(object);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned free = ~bucket.live(bottom) & Bucket::all_slots) [[likely]] {
                bucket.objects[std::countr_zero(free)] = object;
                bucket.numbers[std::countr_zero(free)] = number;
                return;
            }
            if (const std::size_t slot = lowest_slot(bucket); bucket.numbers[slot] < number) {
                std::swap(object, bucket.objects[slot]);
                std::swap(number, bucket.numbers[slot]);
            }
            bucket.overflow = std::max(bucket.overflow, number);
        }
    }

    /// Gives a higher number to an object, whose number `find` has returned as `stored`.
    void raise(ObjectId object, Sequence& stored, Sequence number, Sequence bottom) {
        const auto offset = reinterpret_cast<std::uintptr_t>(&stored) -
                            reinterpret_cast<std::uintptr_t>(&home_of(object));
        if (offset < sizeof(Bucket)) [[likely]] {
            stored = number;
        } else {
            stored = 0;
            insert(object, number, bottom);
        }
    }

    // A batch calls the next two for the few objects that their homes cannot serve.

    /// Returns the object's number, or 0 if it is absent.
    [[gnu::noinline]] Sequence number_of(ObjectId object, Sequence bottom) {
        const Sequence* const stored = find(object, bottom);
        return stored != nullptr ? *stored : 0;
    }
    /// Gives the object a higher number than any other has, whether it is present or not.
    [[gnu::noinline]] void set(ObjectId object, Sequence number, Sequence bottom) {
        if (Sequence* const stored = find(object, bottom)) *stored = 0;
        insert(object, number, bottom);
    }

    /// Calls `visit(object, number)` for each entry, in an order that means nothing.
    void for_each(Sequence bottom, const auto& visit) const {
        for (const Bucket& bucket : buckets_) for_each_in(bucket, bottom, visit);
    }

    /// Replaces each number from `bottom` up by `renumbered(number)`, which must not reverse the
    /// order of any two. The other numbers become 0.
    void renumber(Sequence bottom, const auto& renumbered) {
        const auto change = [&](Sequence& number) {
            number = renumbered(std::max(number, bottom)) * (number >= bottom ? 1 : 0);
        };
        for (Bucket& bucket : buckets_) {
            for (Sequence& number : bucket.numbers) change(number);
            change(bucket.overflow);
        }
    }

    /// Whether the table is large enough for so many entries: at most half of its slots.
    bool has_room_for(std::size_t entries) const {
        return 2 * entries <= Bucket::slots * buckets_.size();
    }

    /// Homes keep their order in a table of any size, so this reads and writes in sequence.
    [[gnu::noinline]] void grow(Sequence bottom) {
        const std::size_t size =
            next_table_size(std::max<std::size_t>(buckets_.size(), 2), target_buckets_);
        PageArray<Bucket> old = std::exchange(buckets_, PageArray<Bucket>(size));
        old.consume(old.size(), [&](std::size_t /*first*/, std::span<const Bucket> some) {
            for (const Bucket& bucket : some) {
                for_each_in(bucket, bottom, [&](ObjectId object, Sequence number) {
                    insert(object, number, bottom);
                });
            }
        });
    }

private:
    /// A mean of 2.1 entries in a bucket takes 30.5 bytes for each, and leaves 6% of buckets full.
    static std::size_t buckets_for(std::size_t entries) {
        return std::max({entries * 10 / 21, (2 * entries + 4) / Bucket::slots, std::size_t{1}});
    }

    static std::size_t lowest_slot(const Bucket& bucket) {
        // Each slot's index is kept below its number, so that a minimum needs no branch.
        std::uint64_t lowest = ~std::uint64_t{0};
        for (unsigned slot = 0; slot < Bucket::slots; ++slot)
            lowest = std::min(lowest, static_cast<std::uint64_t>(bucket.numbers[slot]) << 3 | slot);
        return lowest & 7;
    }

    static void for_each_in(const Bucket& bucket, Sequence bottom, const auto& visit) {
        for (unsigned live = bucket.live(bottom) & Bucket::all_slots; live != 0; live &= live - 1)
            visit(bucket.objects[std::countr_zero(live)], bucket.numbers[std::countr_zero(live)]);
    }

    std::size_t after(std::size_t at) const { return at + 1 == buckets_.size() ? 0 : at + 1; }

    PageArray<Bucket> buckets_;
    std::size_t target_buckets_;
};

}  // namespace cachenet
