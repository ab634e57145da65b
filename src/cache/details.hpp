#pragma once

#include "cache/order.hpp"
#include "cache/stamp.hpp"
#include "core/bursts.hpp"
#include "core/page_array.hpp"

namespace cachenet {

/// What a container keeps by place beside the ids. Sizes take no memory until two differ, and
/// stamps none until they are asked for.
class Details {
public:
    explicit Details(const Contents& contents)
        : common_size_(contents.one_size.value_or(0)),
          has_one_size_(contents.one_size),
          stays_empty_(has_one_size_) {}

    Bytes size(Place place) const { return sizes_differ_ ? sizes_[place] : common_size_; }

    /// Whether the objects are known to have one size, so that the size of a newcomer is ignored.
    bool has_one_size() const { return has_one_size_; }
    bool sizes_differ() const { return sizes_differ_; }
    /// Returns the sizes by place, which exist only if `sizes_differ`.
    Bytes* sizes() { return sizes_.begin(); }
    /// Whether anything is kept for each place.
    bool has_any() const { return has_any_; }

    /// The entries so far get stamps that are not set.
    void keep_stamps() {
        stamps_ = PageArray<Stamp>(places_);
        has_stamps_ = has_any_ = true;
        stays_empty_ = false;
    }
    bool has_stamps() const { return has_stamps_; }
    Stamp& stamp(Place place) { return stamps_[place]; }
    /// What each entry gets that is added.
    Stamp& for_newcomers() { return for_newcomers_; }

    void add(Place place, Bytes size) {
        if (stays_empty_) return;
        if (has_stamps_) stamps_[place] = for_newcomers_;
        if (!sizes_differ_ && !has_one_size_ && size != common_size_) [[unlikely]]
            admit(size);
        if (sizes_differ_) sizes_[place] = size;
    }
    void copy(Place from, Place to) {
        for_each_array([=](auto& array) { array[to] = array[from]; });
    }
    void prefetch_size(Place place) const {
        if (sizes_differ_) fetch_ahead(&sizes_[place]);
    }
    void prefetch(Place place) const {
        if (!has_any_) return;
        if (sizes_differ_) fetch_ahead(&sizes_[place]);
        if (!has_stamps_) return;
        fetch_ahead(&stamps_[place]);
        fetch_ahead(&stamps_[place].ttl);  // It may lie in two lines.
    }

    /// To so many places, of which the first `kept` keep what they have.
    void grow(std::size_t places, std::size_t kept) {
        places_ = places;
        for_each_array([=](auto& array) { array.grow(places, kept); });
    }
    /// Moves all down by so many places.
    void shift(Place count) {
        for_each_array(
            [=](auto& array) { std::copy(array.begin() + count, array.end(), array.begin()); });
    }

private:
    void for_each_array(const auto& visit) {
        if (!has_any_) return;
        if (sizes_differ_) visit(sizes_);
        if (has_stamps_) visit(stamps_);
    }

    [[gnu::noinline]] void admit(Bytes size) {
        if (common_size_ == 0) {
            common_size_ = size;
            return;
        }
        sizes_ = PageArray<Bytes>(places_);
        std::fill(sizes_.begin(), sizes_.end(), common_size_);
        sizes_differ_ = has_any_ = true;
    }

    Bytes common_size_;  // 0 before the first entry.
    bool has_one_size_;
    bool stays_empty_;
    bool has_any_ = false;
    bool sizes_differ_ = false;
    bool has_stamps_ = false;
    Stamp for_newcomers_{};
    Place places_ = 0;
    PageArray<Bytes> sizes_;
    PageArray<Stamp> stamps_;
};

}  // namespace cachenet
