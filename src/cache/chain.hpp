#pragma once

#include "cache/details.hpp"
#include "cache/place_index.hpp"

namespace cachenet {

/// An order in which an entry can go anywhere: a doubly linked list in one array. An entry keeps
/// its place for as long as it is cached.
template <class Watcher>
class Chain {
public:
    static constexpr bool names_victims = true;

    explicit Chain(const Contents& contents, Watcher watcher = {})
        : index_(contents.expected, contents.least_indexed),
          details_(contents),
          target_(contents.expected + 1),
          watcher_(std::move(watcher)) {
        resize(4);
    }

    std::size_t size() const { return index_.size(); }
    Watcher& watcher() { return watcher_; }
    Details& details() { return details_; }
    Tag& tag(Place place) { return links_[place].tag; }
    Entry entry(Place place) const { return {links_[place].object, details_.size(place)}; }

    /// A word per entry for the policy's own use.
    std::uint32_t& note(Place place) { return links_[place].note; }

    Found find(ObjectId object) {
        const Place* const place =
            index_.find(object, [&](Place one) { return links_[one].object == object; });
        return {object, place == nullptr ? nowhere : *place};
    }
    /// An entry keeps its place, so a hint that it is there is nearly always right.
    Found find(ObjectId object, LookupHint hint) {
        const Link& link = links_[hint.place];
        if (hint.seems_held && link.object == object && link.above != nowhere)
            return {object, hint.place};
        return find(object);
    }

    /// Starts to fetch the index's bucket for a lookup that is far ahead.
    void prefetch(ObjectId object) const { index_.prefetch(object); }
    /// Starts to fetch the entry for a lookup that is near.
    LookupHint prefetch_near(ObjectId object) const {
        const Place place = index_.guess(object, ends);
        fetch_ahead(&links_[place]);
        details_.prefetch(place);
        return {.seems_held = place != ends, .place = place};
    }

    void prefetch_victims() const {}
    void forgo_hints() const {}
    void prefetch_entry(Place place) const { fetch_ahead(&links_[place]); }
    /// Starts to fetch what an erasure writes, once `prefetch_entry` has had its time.
    void prefetch_erasure(Place place) const {
        index_.prefetch(links_[place].object);
        prefetch_neighbours(place);
    }
    /// Starts to fetch what is written when an entry leaves its position.
    void prefetch_neighbours(Place place) const {
        fetch_ahead(links_.begin() + std::min(links_[place].above, end_));
        fetch_ahead(&links_[links_[place].below]);
    }

    /// A hint before an erasure, for an order whose victims mostly lie side by side in the array.
    void prefetch_after(Place place) const {
        index_.prefetch(links_[std::min<Place>(place + 12, end_ - 1)].object);
    }

    Place top() const { return outward(links_[ends].below); }
    Place bottom() const { return outward(links_[ends].above); }
    Place above(Place place) const { return outward(links_[place].above); }
    Place below(Place place) const { return outward(links_[place].below); }

    /// In an order that means nothing.
    void for_each_place(const auto& visit) const {
        for (Place place = 1; place < end_; ++place) {
            if (links_[place].above != nowhere) visit(place);
        }
    }

    /// Puts a new entry right above `other`; above `nowhere` is the bottom.
    Place insert_above(Entry entry, Place other) {
        if (index_.is_full()) [[unlikely]]
            grow_index();
        Place place = free_;
        if (place != ends) {
            free_ = links_[place].below;
        } else {
            if (end_ == links_.size()) [[unlikely]]
                resize(next_table_size(end_, target_));
            place = end_++;
        }
        links_[place] = {.object = entry.object};
        details_.add(place, entry.size);
        index_.insert(entry.object, place);
        link(place, other);
        return place;
    }

    Place push_top(Entry entry) { return insert_above(entry, top()); }

    void move_above(Place place, Place other) {
        if (place == other) return;
        watcher_.lifting(*this, place);
        unlink(place);
        link(place, other);
    }

    void erase(Found found) { erase(found.place); }
    void erase(Place place) {
        watcher_.erasing(*this, place);
        index_.erase(links_[place].object, place);
        unlink(place);
        links_[place].above = nowhere;
        links_[place].below = std::exchange(free_, place);
        const Link& next_victim = links_[links_[ends].above];
        index_.prefetch(next_victim.object);
        fetch_ahead(&links_[next_victim.above]);
    }

private:
    struct Link {
        ObjectId object{};
        Place above = 0;  // Of a free link: nowhere.
        Place below = 0;  // Of a free link: the next free one.
        std::uint32_t note = 0;
        Tag tag{};
    };

    // The list is a ring through this link, which holds no entry.
    static constexpr Place ends = 0;

    static Place outward(Place place) { return place == ends ? nowhere : place; }

    void link(Place place, Place other) {
        const Place lower = other == nowhere ? ends : other;
        const Place upper = links_[lower].above;
        links_[place].above = upper;
        links_[place].below = lower;
        links_[upper].below = place;
        links_[lower].above = place;
        watcher_.placed(*this, place, outward(upper));
    }

    void unlink(Place place) {
        const Link& link = links_[place];
        links_[link.above].below = link.below;
        links_[link.below].above = link.above;
    }

    /// It is full only when more entries are in use than ever before, so no link is free.
    [[gnu::noinline]] void grow_index() {
        index_.rebuild(1, end_, [&](Place place) { return links_[place].object; });
    }

    [[gnu::noinline]] void resize(std::size_t places) {
        check_places(places);
        details_.grow(places, links_.size());
        links_.grow(places, links_.size());
    }

    PlaceIndex index_;
    PageArray<Link> links_;
    Details details_;
    Place free_ = ends;
    Place end_ = 1;
    std::size_t target_;
    [[no_unique_address]] Watcher watcher_;
};

}  // namespace cachenet
