#pragma once

#include <algorithm>
#include <bit>

#include "cache/details.hpp"
#include "cache/place_index.hpp"
#include "core/bursts.hpp"

namespace cachenet {

/// An order that grows only at the top, kept as a log: the array lists the entries oldest first,
/// and moving one to the top writes it again at the end and marks its old place dead.
///
/// Against a linked list, a hit touches no neighbours, and the coming victims lie side by side,
/// where they can be prefetched long before they are needed.
template <class Watcher>
class Queue {
public:
    static constexpr bool names_victims = true;

    explicit Queue(const Contents& contents, Watcher watcher = {})
        : index_(contents.expected + std::min(contents.expected / 16, most_unlisted),
                 contents.least_indexed),
          details_(contents),
          target_(stretch * contents.expected * (contents.may_be_roomy ? 2 : 1)),
          watcher_(std::move(watcher)) {
        // A log shorter than a word cannot slide, so it is only for networks of many tiny caches.
        const bool is_tight = target_ > 0 && !contents.may_be_roomy;
        resize(is_tight ? std::min<std::size_t>(target_, word_bits) : word_bits);
    }

    std::size_t size() const { return index_.size() - unlisted_count_; }
    Watcher& watcher() { return watcher_; }
    Details& details() { return details_; }
    Tag& tag(Place place) { return tags_[place]; }
    Entry entry(Place place) const { return {objects_[place], details_.size(place)}; }

    Found find(ObjectId object) {
        std::uint32_t* cell = index_.find(object, [&](Place value) {
            return (objects_[value - base_] == object) & (value - base_ >= bottom_);
        });
        return {object, cell == nullptr ? nowhere : *cell - base_, cell};
    }

    /// Starts to fetch the index's bucket for a lookup that is far ahead.
    void prefetch(ObjectId object) const { index_.prefetch(object); }
    /// Starts to fetch the entry for a lookup that is near.
    LookupHint prefetch_near(ObjectId object) const {
        const Place place = index_.guess(object, end_ + base_) - base_;
        fetch_ahead(&objects_[place]);
        details_.prefetch(place);
        fetch_ahead(&dead_[place / word_bits]);
        if constexpr (Watcher::uses_tags) fetch_ahead(&tags_[place]);
        return {.seems_held = place != end_};
    }

    /// A hint before a batch, since other caches may have had the processor in the meantime.
    void prefetch_victims() {
        takes_batches_ = true;
        prefetch_cursor_ = bottom_;
        prefetch_more_victims(burst + burst / 2);
    }

    /// Instead of that, where all caches together fit in the processor's.
    void forgo_hints() {
        takes_batches_ = true;
        erasures_to_prefetch_ = nowhere;
    }

    Place top() const {
        // Mostly it is the last place. With a branch, the caller need not wait for `dead_`.
        if (end_ != bottom_ && !is_dead(end_ - 1)) [[likely]]
            return end_ - 1;
        return below(end_);
    }
    Place bottom() const { return bottom_ == end_ ? nowhere : bottom_; }

    Place above(Place place) const {
        const Place next = live_from(place + 1);
        return next == end_ ? nowhere : next;
    }

    Place below(Place place) const {
        if (place == bottom_) return nowhere;
        for (Place at = place - 1;; at -= at % word_bits + 1) {
            const std::uint64_t live = ~dead_[at / word_bits] << (word_bits - 1 - at % word_bits);
            if (live != 0) return at - std::countl_zero(live);
        }
    }

    void for_each_place(const auto& visit) const { from_the_bottom(*this, visit); }

    void push_top(Entry entry) {
        if (end_ == objects_.size()) [[unlikely]]
            make_room();
        if (index_.is_full()) [[unlikely]]
            make_room_in_index();
        index_.insert(entry.object, end_ + base_);
        details_.add(end_, entry.size);
        append(entry.object, Tag{});
    }

    void move_to_top(Found found) {
        if (end_ == objects_.size()) [[unlikely]] {
            make_room();
            found = find(found.object);
        }
        const Place place = *found.cell - base_;
        *found.cell = end_ + base_;
        watcher_.lifting(*this, place);
        details_.copy(place, end_);
        append(found.object, Watcher::uses_tags ? std::exchange(tags_[place], Tag{}) : Tag{});
        mark_dead(place);
    }

    void erase(Found found) { erase(found.place); }
    void erase(Place place) {
        watcher_.erasing(*this, place);
        if (!takes_batches_ && place == bottom_) return erase_bottom_later();
        index_.erase(objects_[place], place + base_);
        mark_dead(place);
        if (!takes_batches_) return;
        // A little more than a burst, as hits take some of them away.
        if (--erasures_to_prefetch_ == 0) [[unlikely]]
            prefetch_more_victims(burst + burst / 8);
    }

private:
    static constexpr Place word_bits = 64;
    static constexpr std::size_t most_unlisted = 16;
    static constexpr std::size_t stretch = 2;  // Places per entry.

    /// The first live place at or after `place`. Places from `end_` on count as live.
    Place live_from(Place place) const {
        for (;; place += word_bits - place % word_bits) {
            const std::uint64_t live = ~dead_[place / word_bits] >> place % word_bits;
            if (live != 0) return place + std::countr_zero(live);
        }
    }

    /// Sends the next victims that are not yet on their way from memory.
    void prefetch_more_victims(std::size_t victims) {
        erasures_to_prefetch_ = burst;
        for (prefetch_cursor_ = std::max(prefetch_cursor_, bottom_);
             victims > 0 && (prefetch_cursor_ = live_from(prefetch_cursor_)) < end_; --victims) {
            index_.prefetch(objects_[prefetch_cursor_++]);
        }
    }

    /// Where caches take turns, a victim's bucket cannot be prefetched at the right moment. So
    /// victims stay in the index until there are enough to fetch their buckets together. A search
    /// passes over them, as they lie below the bottom.
    void erase_bottom_later() {
        unlisted_[unlisted_count_++] = bottom_;
        mark_dead(bottom_);
        if (unlisted_count_ == unlisted_.size()) erase_unlisted();
    }

    [[gnu::noinline]] void erase_unlisted() {
        const std::span<const Place> places(unlisted_.data(), std::exchange(unlisted_count_, 0));
        for (const Place place : places) index_.prefetch(objects_[place]);
        for (Place ahead = 0; ahead < 32; ahead += 8) {
            fetch_ahead(objects_.begin() + bottom_ + ahead);
            details_.prefetch(bottom_ + ahead);
        }
        for (const Place place : places) index_.erase(objects_[place], place + base_);
    }

    bool is_dead(Place place) const {
        return (dead_[place / word_bits] >> place % word_bits & 1) != 0;
    }
    void mark_dead(Place place) {
        dead_[place / word_bits] |= std::uint64_t{1} << place % word_bits;
        if (place == bottom_) bottom_ = live_from(place + 1);
    }

    void append(ObjectId object, Tag tag) {
        const Place place = end_++;
        objects_[place] = object;
        if constexpr (Watcher::uses_tags) tags_[place] = tag;
        watcher_.placed(*this, place, nowhere);
    }

    /// Each way frees a fixed share of the log at a cost linear in it: O(1) per request.
    [[gnu::noinline]] void make_room() {
        erase_unlisted();
        const std::size_t places = objects_.size();
        if (stretch * size() > places) {
            resize(next_table_size(places, target_));
        } else if (bottom_ / word_bits * word_bits > places / 8) {
            slide();
        } else {
            compact();
        }
    }

    void resize(std::size_t places) {
        const std::size_t unit = places < word_bits ? 8 : word_bits;
        places = (places + unit - 1) / unit * unit;
        check_places(places + word_bits);
        objects_.grow(places, end_);
        details_.grow(places, end_);
        if constexpr (Watcher::uses_tags) tags_.grow(places, end_);
        dead_.grow(places / word_bits + 1, dead_.size());
    }

    /// Drops the dead start of the log. The index keeps its values, because `base_` makes up.
    void slide() {
        const Place count = bottom_ / word_bits * word_bits;
        const auto shift = [](auto& array, std::size_t by) {
            return std::copy(array.begin() + by, array.end(), array.begin());
        };
        shift(objects_, count);
        details_.shift(count);
        if constexpr (Watcher::uses_tags) shift(tags_, count);
        std::fill(shift(dead_, count / word_bits), dead_.end(), 0);
        base_ += count;
        end_ -= count;
        prefetch_cursor_ = bottom_ -= count;
        watcher_.shifted(count);
    }

    [[gnu::noinline]] void make_room_in_index() {
        erase_unlisted();
        if (index_.is_full()) compact();
    }

    /// The index grows here too, if it is full.
    [[gnu::noinline]] void compact() {
        Place kept = 0;
        for (Place word = bottom_ / word_bits; word * word_bits < end_; ++word) {
            const Place used = std::min(end_ - word * word_bits, word_bits);
            for (std::uint64_t live = ~dead_[word] & ~std::uint64_t{0} >> (word_bits - used);
                 live != 0; live &= live - 1, ++kept) {
                const Place place = word * word_bits + std::countr_zero(live);
                objects_[kept] = objects_[place];
                details_.copy(place, kept);
                if constexpr (Watcher::uses_tags) tags_[kept] = tags_[place];
            }
        }
        index_.rebuild(0, kept, [&](Place place) { return objects_[place]; });
        std::fill(dead_.begin(), dead_.end(), 0);
        base_ = bottom_ = prefetch_cursor_ = 0;
        end_ = kept;
        watcher_.renumbered(*this);
    }

    PlaceIndex index_;  // Holds place + base_, modulo 2^32.
    PageArray<ObjectId> objects_;
    PageArray<Tag> tags_;
    PageArray<std::uint64_t> dead_;  // A bit per place, and a last word that stays zero.
    Details details_;
    Place base_ = 0;
    Place bottom_ = 0;
    Place prefetch_cursor_ = 0;
    Place end_ = 0;
    Place erasures_to_prefetch_ = 1;
    bool takes_batches_ = false;
    Place unlisted_count_ = 0;
    std::array<Place, most_unlisted>
        unlisted_{};  // The places of victims that the index still has.
    std::size_t target_;
    [[no_unique_address]] Watcher watcher_;
};

}  // namespace cachenet
