#pragma once

#include "cache/ghosts.hpp"
#include "cache/policy.hpp"
#include "cache/segments.hpp"

namespace cachenet {

/// ARC (Megiddo and Modha, FAST 2003): one LRU list for objects seen once and one for the others,
/// each with the names that it has evicted. A request for such a name shifts room to its list. In
/// bytes, the paper's steps are multiplied by the object's size.
class Arc : public Policy<Chain> {
public:
    explicit Arc(const CacheConfig& config)
        : Policy(config), lists_(config.capacity), b1_(config, 100), b2_(config, 100) {}

    void prefetch(ObjectId object) const {
        b1_.prefetch(object);
        b2_.prefetch(object);
    }

    void prefetch_hit(auto& order, Place place) const { order.prefetch_neighbours(place); }
    void on_hit(auto& order, Found found, const Access& /*request*/) {
        lists_.move(order, found.place, t2);
    }

    void on_offer(auto& /*order*/, const Access& access) {
        weight_ = lists_.weight(access.size);
        const auto b1 = static_cast<double>(b1_.used());
        const auto b2 = static_cast<double>(b2_.used());
        const auto step = static_cast<double>(weight_);
        if (b1_.take(access.object)) {
            case_ = Case::in_b1;
            target_ = std::min(target_ + step * std::max(b2 / b1, 1.0), static_cast<double>(size_));
        } else if (b2_.take(access.object)) {
            case_ = Case::in_b2;
            target_ = std::max(target_ - step * std::max(b1 / b2, 1.0), 0.0);
        } else {
            case_ = b1 == 0 ? Case::unknown_without_b1 : Case::unknown;
            forget(weight_);
        }
    }

    Place victim(auto& order) {
        if (case_ == Case::unknown_without_b1 && lists_.used(t1) + weight_ > size_)
            return lists_.last(t1);
        const auto once = static_cast<double>(lists_.used(t1));
        const bool is_over = once > target_ || (once == target_ && case_ == Case::in_b2);
        const bool takes_t1 = (is_over && !lists_.is_empty(t1)) || lists_.is_empty(t2);
        const Place last = lists_.last(takes_t1 ? t1 : t2);
        const auto [object, size] = order.entry(last);
        Ghosts& ghosts = takes_t1 ? b1_ : b2_;
        ghosts.add(object, lists_.weight(size));
        if (const Place next = order.above(last); next != nowhere)
            ghosts.prefetch(order.entry(next).object);
        return last;
    }

    void on_evict(auto& order, Place place) { lists_.remove(order, place); }
    void insert(auto& order, const Access& entry) {
        lists_.insert(order, entry, case_ <= Case::in_b2 ? t2 : t1);
    }

    void on_resize(std::uint64_t amount) {
        size_ = amount;
        target_ = std::min(target_, static_cast<double>(amount));
        forget(0);
    }

    void serialize(Archive& archive, auto& order) {
        lists_.serialize(archive, order);
        archive(b1_, b2_, target_, size_);
    }

private:
    enum : std::size_t { t1, t2 };
    enum class Case : std::uint8_t { in_b1, in_b2, unknown, unknown_without_b1 };

    /// With a newcomer, T1 and B1 must fit the cache, and all four lists twice that.
    void forget(std::uint64_t weight) {
        const auto rest = [](std::uint64_t whole, std::uint64_t part) {
            return whole - std::min(whole, part);
        };
        b1_.keep(rest(size_, lists_.used(t1) + weight));
        b2_.keep(rest(2 * size_, lists_.used(t1) + lists_.used(t2) + b1_.used() + weight));
    }

    Segments lists_;
    Ghosts b1_;
    Ghosts b2_;
    double target_ = 0;  // The paper's p: the size that T1 should have.
    std::uint64_t size_ = 0;
    // Of the newcomer at hand.
    std::uint64_t weight_ = 0;
    Case case_ = Case::unknown;
};

}  // namespace cachenet
