#pragma once

#include "cache/order.hpp"
#include "cache/stamp.hpp"
#include "core/bursts.hpp"
#include "core/page_array.hpp"

namespace cachenet {

/// What a container keeps by place beside the ids. Sizes take no memory until two differ, and
/// stamps none until they are asked for. An entry's size and its stamp form one
/// *record*, so that a hit mostly finds both in one line of the processor's cache.
class Details {
public:
    explicit Details(const Contents& contents)
        : common_size_(contents.one_size.value_or(0)),
          has_one_size_(contents.one_size),
          stays_empty_(has_one_size_) {}

    Bytes size(Place place) const {
        return sizes_differ_ ? Bytes{size_in(record(place)).bytes} : common_size_;
    }

    /// Whether the objects are known to have one size, so that the size of a newcomer is ignored.
    bool has_one_size() const { return has_one_size_; }
    bool sizes_differ() const { return sizes_differ_; }
    /// Returns the sizes by place. They must differ, and there must be no stamps.
    Bytes* sizes() { return reinterpret_cast<Bytes*>(records_.begin()); }
    /// Whether anything is kept for each place.
    bool has_any() const { return record_length_ > 0; }

    /// The entries so far get stamps that are not set. It must not have stamps yet.
    void keep_stamps() {
        lay_out(sizes_differ_, true);
        stays_empty_ = false;
    }
    bool has_stamps() const { return has_stamps_; }
    Stamp& stamp(Place place) { return stamp_in(record(place)); }
    /// What each entry gets that is added.
    Stamp& for_newcomers() { return for_newcomers_; }

    void add(Place place, Bytes size) {
        if (stays_empty_) return;
        if (!sizes_differ_ && !has_one_size_ && size != common_size_) [[unlikely]]
            admit(size);
        std::byte* const added = record(place);
        if (has_stamps_) stamp_in(added) = for_newcomers_;
        if (sizes_differ_) size_in(added).bytes = size;
    }
    void copy(Place from, Place to) {
        if (!has_any()) return;
        if (sizes_differ_) size_in(record(to)).bytes = size_in(record(from)).bytes;
        if (has_stamps_) stamp(to) = stamp(from);
    }

    void prefetch(Place place) const {
        if (!has_any()) return;
        fetch_ahead(record(place));
        fetch_ahead(record(place) + record_length_ - 1);  // It may lie in two lines.
    }
    /// Starts to fetch the records two lines after a place, for a container that goes through them
    /// in order. Where many caches take turns, the processor does not see that by itself.
    void prefetch_following(Place place) const {
        constexpr std::size_t two_lines = 128;
        if (has_any()) fetch_ahead(record(place) + two_lines);
    }

    /// Grows to so many places, of which the first `kept` keep what they have.
    void grow(std::size_t places, std::size_t kept) {
        places_ = places;
        if (has_any()) records_.grow(places * record_length_, kept * record_length_);
    }
    /// Moves all records down by so many places.
    void shift(Place count) { std::copy(record(count), records_.end(), records_.begin()); }

private:
    /// Records with stamps are 20 bytes long, so not every size is aligned.
    struct [[gnu::packed]] StoredSize {
        Bytes bytes;
    };

    std::byte* record(Place place) const {
        return const_cast<std::byte*>(records_.begin()) + std::size_t{place} * record_length_;
    }
    static StoredSize& size_in(std::byte* record) { return *reinterpret_cast<StoredSize*>(record); }
    /// The stamp is the last part of a record.
    Stamp& stamp_in(std::byte* record) const {
        return reinterpret_cast<Stamp*>(record + record_length_)[-1];
    }

    [[gnu::noinline]] void admit(Bytes size) {
        if (common_size_ == 0) {
            common_size_ = size;
        } else {
            lay_out(true, has_stamps_);
        }
    }

    /// Makes records with these parts, which must include those that they have.
    [[gnu::noinline]] void lay_out(bool with_sizes, bool with_stamps) {
        Details old = std::move(*this);
        sizes_differ_ = with_sizes;
        has_stamps_ = with_stamps;
        record_length_ = (with_sizes ? sizeof(Bytes) : 0) + (with_stamps ? sizeof(Stamp) : 0);
        records_ = PageArray<std::byte>(std::size_t{places_} * record_length_);
        for (Place place = 0; with_sizes && place < places_; ++place) {
            size_in(record(place)).bytes = old.size(place);
            if (old.has_stamps_) stamp(place) = old.stamp(place);
        }
    }

    PageArray<std::byte> records_;
    Bytes common_size_;  // 0 before the first entry.
    Place places_ = 0;
    std::uint32_t record_length_ = 0;
    bool has_one_size_;
    bool stays_empty_;
    bool sizes_differ_ = false;
    bool has_stamps_ = false;
    Stamp for_newcomers_{};
};

}  // namespace cachenet
