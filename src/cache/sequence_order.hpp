#pragma once

#include <limits>
#include <vector>

#include "cache/dead_numbers.hpp"
#include "cache/details.hpp"
#include "cache/sequence_table.hpp"

namespace cachenet {

/// The order of LRU and FIFO, for caches that need not know whom they evict. A request touches one
/// line of the processor's cache, and an eviction touches none.
///
/// Each time an entry goes to the top, it gets the next *sequence number*. A hash table keeps the
/// latest number of each object, so the order of the entries is the order of their numbers. When an
/// entry gets a new number or is erased, its old number is marked *dead* in a bitmap. The *bottom*
/// is a number that only rises. This order is exact because of two invariants:
///
/// 1. An object is cached if and only if the table has it with a number of at least the bottom.
/// 2. The numbers from the bottom on that are not dead are exactly those of the cached objects.
///
/// By the second, the victim of LRU or FIFO has the lowest number from the bottom on that is not
/// dead, which the bitmap alone tells. To evict it, the bottom moves just past that number. By the
/// first, the victim is then no longer cached, although nobody has looked it up or knows its id.
/// Its slot in the table counts as free, like any slot whose number is below the bottom. No other
/// object is affected, since all the numbers that the bottom has passed on its way were dead.
///
/// Sizes and ages are kept in a ring, and an entry's Place is its number modulo the ring's length.
/// So an eviction can read the victim's size, and successive victims lie side by side.
///
/// Under LRU every hit takes a number, and the span from the bottom to the top can outgrow the ring
/// while the cache stays the same size. The numbers also end at `Highest`. In both cases the
/// entries are *renumbered*: each number is replaced by a new bottom plus the count of living
/// numbers below it. That keeps the order and both invariants, and leaves no number dead. It takes
/// one pass over the table. The ring grows until it is several times as long as the cache is large,
/// so the cost of renumbering is constant per request.
template <Sequence Highest = std::numeric_limits<Sequence>::max()>
class SequenceOrder {
public:
    static constexpr bool names_victims = false;

    SequenceOrder(const Contents& contents, Unwatched /*watcher*/)
        : table_(contents.expected, contents.least_indexed),
          details_(contents),
          may_be_roomy_(contents.may_be_roomy) {
        resize_ring(8);
    }

    std::size_t size() const { return size_; }
    Details& details() { return details_; }

    Found find(ObjectId object) {
        Sequence* const number = table_.find(object, bottom_);
        return {object, number == nullptr ? nowhere : place_of(*number),
                reinterpret_cast<std::uint32_t*>(number)};
    }
    /// Returns the object's place if it is known to be on top, and otherwise `nowhere`.
    Place place_if_newest(ObjectId object) const {
        return object == newest_ && newest_number_ == end_ - 1 && newest_number_ >= bottom_
                   ? place_of(newest_number_)
                   : nowhere;
    }

    /// Starts to fetch the bucket for a lookup that is far ahead.
    void prefetch(ObjectId object) const { fetch_ahead(&table_.home_of(object)); }
    /// Starts to fetch the rest for a lookup that is near.
    LookupHint prefetch_near(ObjectId object) const {
        const SequenceBucket& bucket = table_.home_of(object);
        // A slot that still has the object from before an eviction comes after the live one, since
        // a newcomer takes the first free slot.
        const unsigned matching = bucket.matching(object);
        const Sequence number =
            bucket.numbers[std::countr_zero(matching | 1U << (bucket.slots - 1))] &
            -as_number(matching != 0);
        const Sequence touched = std::max(number, bottom_);
        details_.prefetch(place_of(touched));
        fetch_ahead(&bucket + as_number(bucket.overflow >= bottom_));
        fetch_ahead(&dead_numbers().word_of(touched));
        return {.seems_held = number >= bottom_};
    }
    void prefetch_victims() const {}
    void forgo_hints() const {}

    /// The order must not be empty.
    Place bottom() { return place_of(bottom_ = dead_numbers().first_living(bottom_)); }

    void push_top(Entry entry) {
        reserve(1);
        details_.add(place_of(end_), entry.size);
        details_.prefetch_following(place_of(end_));
        table_.insert(entry.object, end_, bottom_);
        ++size_;
        note_newest(entry.object);
    }

    void move_to_top(Found found) {
        if (end_ == limit_) [[unlikely]] {
            make_room(1);
            found = find(found.object);
        }
        details_.copy(found.place, place_of(end_));
        mark_dead(number_in(found));
        table_.raise(found.object, number_in(found), end_, bottom_);
        note_newest(found.object);
    }

    /// Evicts the entry whose place `bottom` has just returned.
    void erase(Place bottom) {
        details_.prefetch_following(bottom);
        ++bottom_;
        --size_;
    }
    void erase(Found found) {
        mark_dead(std::exchange(number_in(found), 0));
        newest_number_ = 0;
        --size_;
    }

    /// Calls `visit(entry)` for each entry, in an order that means nothing.
    void for_each_entry(const auto& visit) const {
        table_.for_each(bottom_, [&](ObjectId object, Sequence number) {
            visit(Entry{object, details_.size(place_of(number))});
        });
    }

    /// Calls `visit(entry)` for each entry, from the top down or from the bottom up.
    void for_each_in_order(bool is_downward, const auto& visit) {
        renumber();
        std::vector<ObjectId> objects(size_);
        table_.for_each(
            bottom_, [&](ObjectId object, Sequence number) { objects[number - bottom_] = object; });
        for (Sequence i = 0; i < size_; ++i) {
            const Sequence rank = is_downward ? size_ - 1 - i : i;
            visit(Entry{objects[rank], details_.size(place_of(bottom_ + rank))});
        }
    }

private:
    template <class Rule, class Order>
    friend class SequenceCache;

    static constexpr Sequence word_bits = DeadNumbers::word_bits;
    /// A search of the bitmap may step to the end of a word past this.
    static constexpr Sequence last_number = Highest - word_bits;
    /// After a renumbering the bottom is within the first turn of the ring, and the top within the
    /// second.
    static constexpr Place longest_ring = Highest / 2 + 1;
    static_assert(std::has_single_bit(longest_ring));

    static Sequence& number_in(Found found) { return *reinterpret_cast<Sequence*>(found.cell); }
    Place place_of(Sequence number) const { return number & place_mask_; }
    DeadNumbers dead_numbers() const {
        return {const_cast<std::uint64_t*>(dead_.begin()), dead_.size()};
    }
    void mark_dead(Sequence number) { dead_numbers().mark_if(1, number); }
    void note_newest(ObjectId object) {
        newest_ = object;
        newest_number_ = end_++;
    }

    /// Returns the number that follows the lowest `count` entries. There must be so many.
    Sequence above_lowest(Sequence count) const {
        return dead_numbers().past_living(bottom_, count);
    }
    void evict_lowest(Sequence count) {
        bottom_ = above_lowest(count);
        size_ -= count;
    }

    /// Makes sure that so many more entries and numbers fit without any other change.
    void reserve(Sequence count) {
        if (limit_ - end_ < count) [[unlikely]]
            make_room(count);
        while (!table_.has_room_for(size_ + count)) [[unlikely]] table_.grow(bottom_);
    }

    /// Raises `limit_` to at least `count` above `end_`.
    [[gnu::noinline]] void make_room(Sequence count) {
        bottom_ = dead_numbers().first_living(bottom_);
        // Memory for sizes and ages is worth more than the time for renumbering. A bitmap's is not.
        const std::size_t ample = details_.has_any() ? std::size_t{2} * size_ + count
                                                     : std::max(std::size_t{4} * size_ + count,
                                                                may_be_roomy_ ? 4096UL : 64);
        const auto is_crowded = [&] {
            return std::int64_t{end_} - bottom_ + count > ring() - ring() / 8;
        };
        while (is_crowded() && ring() < std::min<std::size_t>(ample, longest_ring))
            resize_ring(2 * ring());
        if (is_crowded() || end_ > last_number - count) renumber();

        // The words of the bitmap that the bottom has left are used again.
        limit_ = std::min<std::int64_t>(std::int64_t{bottom_} + ring() - 1, last_number);
        for (Sequence word = end_ / word_bits + 1; word <= limit_ / word_bits; ++word)
            dead_numbers().word_of(word * word_bits) = 0;
        if (limit_ - end_ < count) refuse_so_many_places();
    }

    Place ring() const { return place_mask_ + 1; }

    void resize_ring(Place places) {
        const Place old_mask = std::exchange(place_mask_, places - 1);
        details_.grow(places, end_ == bottom_ ? 0 : old_mask + 1);
        for (Sequence number = bottom_; details_.has_any() && number < end_; ++number)
            details_.copy(number & old_mask, place_of(number));

        // The span may begin and end within a word, so there are twice as many bits as places.
        const std::size_t words = std::max<std::size_t>(2 * places / word_bits, 2);
        if (words == dead_.size()) return;
        const PageArray<std::uint64_t> old = std::exchange(dead_, PageArray<std::uint64_t>(words));
        for (Sequence word = bottom_ / word_bits; old.size() > 0 && word <= end_ / word_bits;
             ++word)
            dead_[word % words] = old[word % old.size()];
    }

    [[gnu::noinline]] void renumber() {
        const Sequence new_bottom = static_cast<Sequence>(place_of(bottom_ - 1)) + 1;
        if (new_numbers_.size() != dead_.size()) new_numbers_ = PageArray<Sequence>(dead_.size());
        const DeadNumbers dead = dead_numbers();
        Sequence next = new_bottom - dead.living_before(bottom_);
        for (Sequence first = dead.start_of_word(bottom_); first <= end_; first += word_bits) {
            new_numbers_[dead.index_of(first)] = next;
            next += std::popcount(dead.living_from(first));
        }
        // Each entry moves down the ring, or stays, so none overwrites one that has yet to move.
        for (Sequence rank = 0, old = bottom_; details_.has_any() && rank < size_; ++rank, ++old) {
            old = dead.first_living(old);
            details_.copy(place_of(old), place_of(new_bottom + rank));
        }
        vectorised([&] {
            table_.renumber(bottom_, [dead, firsts = new_numbers_.begin()](Sequence number) {
                return firsts[dead.index_of(number)] + dead.living_before(number);
            });
        });
        std::fill(dead_.begin(), dead_.end(), 0);
        bottom_ = new_bottom;
        limit_ = end_ = new_bottom + size_;
        newest_number_ = 0;
    }

    SequenceTable table_;
    PageArray<std::uint64_t> dead_;
    Place place_mask_ = 0;
    Sequence size_ = 0;
    Sequence bottom_ = 1;
    Sequence end_ = 1;    // The next number to give.
    Sequence limit_ = 1;  // `end_` may rise to this before `make_room` is needed.
    // The object that last went to the top on its own, outside a batch, and the number that it got.
    Sequence newest_number_ = 0;
    ObjectId newest_{};
    Details details_;
    // While renumbering, this has the new number of the first living one in each word of `dead_`.
    PageArray<Sequence> new_numbers_;
    bool may_be_roomy_;
};

// These three take the place of the functions in order.hpp, which go from entry to entry.

template <Sequence Highest>
Place place_on_top(SequenceOrder<Highest>& order, ObjectId object) {
    return order.place_if_newest(object);
}

template <Sequence Highest>
void visit_entries(SequenceOrder<Highest>& order, Walk walk, const auto& visit) {
    if (walk == Walk::any) return order.for_each_entry(visit);
    order.for_each_in_order(true, visit);
}

template <Sequence Highest>
void serialize_order(Archive& archive, SequenceOrder<Highest>& order) {
    const std::size_t count = archive.length(order.size());
    if (archive.is_reading()) {
        while (order.size() < count) order.push_top(archive.copy(Entry{}));
    } else {
        order.for_each_in_order(false, [&](Entry entry) { archive.copy(entry); });
    }
}

}  // namespace cachenet
