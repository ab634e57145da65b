#pragma once

#include <bit>
#include <cstdint>

#include "core/hash.hpp"
#include "core/page_array.hpp"
#include "core/types.hpp"

namespace cachenet {

/// A hash table from objects to small values, in which a lookup usually reads one cache line.
///
/// An entry goes to the first bucket with a free slot, from its home bucket on. Each bucket counts
/// the entries that passed it, so a search stops at the first bucket that none has passed, and
/// erasing needs neither tombstones nor shifting.
template <class Value>
class Index {
public:
    /// The table starts small and follows what it holds; `expected` only shapes its steps.
    explicit Index(std::size_t expected = 0)
        : buckets_(2), target_buckets_(expected / mean_load + 1) {}

    std::size_t size() const { return size_; }

    /// Memory per entry of a table that holds what was expected.
    static constexpr double bytes_per_entry() { return double{sizeof(Bucket)} / mean_load; }

    void prefetch(ObjectId object) const { __builtin_prefetch(&buckets_[home(object)], 1); }

    /// The object's value or null. The pointer is valid until the next insertion.
    Value* find(ObjectId object) {
        for (std::size_t at = home(object), left = buckets_.size();; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned match = bucket.match(object)) {
                return &bucket.values[std::countr_zero(match)];
            }
            if (!bucket.was_passed() || --left == 0) return nullptr;
        }
    }
    const Value* find(ObjectId object) const { return const_cast<Index*>(this)->find(object); }

    /// The object's value if it is in its home bucket, else zero. It takes no branch, for hints.
    Value guess(ObjectId object) const {
        const Bucket& bucket = buckets_[home(object)];
        const unsigned match = bucket.match(object);
        return bucket.values[std::countr_zero(match | one_passer / 2)] * (match != 0 ? 1 : 0);
    }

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
        for (std::size_t at = home(object);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned match = bucket.match(object)) {
                bucket.state ^= match;
                return;
            }
            bucket.state -= one_passer;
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

private:
    static constexpr unsigned slots = 60 / (sizeof(ObjectId) + sizeof(Value));
    static constexpr unsigned mean_load = (slots + 1) / 2;
    static constexpr std::uint32_t one_passer = 1U << slots;
    static constexpr std::uint32_t all_slots = one_passer - 1;

    struct alignas(64) Bucket {
        ObjectId objects[slots];
        Value values[slots];
        std::uint32_t state;  // A bit per slot in use; above those, the count of passers.

        bool was_passed() const { return state >= one_passer; }

        unsigned match(ObjectId object) const {
            unsigned equal = 0;
#pragma GCC unroll 8
            for (unsigned i = 1; i <= slots; ++i) {
                equal = 2 * equal + (objects[slots - i] == object ? 1 : 0);
            }
            return equal & state;
        }
    };

    std::size_t home(ObjectId object) const {
        return scale_to(scramble(number_of(object)), buckets_.size());
    }
    std::size_t after(std::size_t at) const {
        return at + 1 == buckets_.size() ? 0 : at + 1;
    }

    Value& place(ObjectId object, Value value) {
        for (std::size_t at = home(object);; at = after(at)) {
            Bucket& bucket = buckets_[at];
            if (const unsigned free = ~bucket.state & all_slots) {
                const int slot = std::countr_zero(free);
                bucket.state |= 1U << slot;
                bucket.objects[slot] = object;
                return bucket.values[slot] = value;
            }
            bucket.state += one_passer;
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
        const PageArray<Bucket> old = std::exchange(buckets_, PageArray<Bucket>(size));
        visit_all(old, [&](ObjectId object, Value value) { place(object, value); });
    }

    PageArray<Bucket> buckets_;
    std::size_t size_ = 0;
    std::size_t target_buckets_;
};

}  // namespace cachenet
