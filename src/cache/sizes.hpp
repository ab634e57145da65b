#pragma once

#include "cache/order.hpp"
#include "core/bursts.hpp"
#include "core/page_array.hpp"

namespace cachenet {

/// The sizes of a container's entries, by place. They take no memory until two differ.
class Sizes {
public:
    explicit Sizes(const Contents& contents)
        : common_(contents.one_size.value_or(0)), is_fixed_(contents.one_size) {}

    Bytes operator[](Place place) const { return differ_ ? each_[place] : common_; }

    void set(Place place, Bytes size) {
        if (is_fixed_) return;
        if (!differ_ && size != common_) [[unlikely]]
            admit(size);
        if (differ_) each_[place] = size;
    }
    void copy(Place from, Place to) {
        if (differ_) each_[to] = each_[from];
    }
    void prefetch(Place place) const { fetch_ahead(&each_[place]); }
    bool differ() const { return differ_; }

    /// To so many places, of which the first `kept` keep their sizes.
    void grow(std::size_t places, std::size_t kept) {
        places_ = places;
        if (differ_) each_.grow(places, kept);
    }
    /// Moves all down by so many places.
    void shift(Place count) {
        if (differ_) std::copy(each_.begin() + count, each_.end(), each_.begin());
    }

private:
    [[gnu::noinline]] void admit(Bytes size) {
        if (common_ == 0) {
            common_ = size;
            return;
        }
        each_ = PageArray<Bytes>(places_);
        std::fill(each_.begin(), each_.end(), common_);
        differ_ = true;
    }

    PageArray<Bytes> each_;
    std::size_t places_ = 0;
    Bytes common_;  // 0 before the first entry.
    bool is_fixed_;
    bool differ_ = false;
};

}  // namespace cachenet
