#pragma once

#include "cache/ghosts.hpp"
#include "cache/policy.hpp"
#include "cache/segments.hpp"

namespace cachenet {

/// 2Q (Johnson and Shasha, VLDB 1994): newcomers pass through a queue, and leave their names
/// behind. Only an object that comes back while its name is known enters the LRU list.
class TwoQ : public Policy<Chain> {
public:
    static constexpr std::array parameters{entry_share, Ghosts::share};

    explicit TwoQ(const CacheConfig& config)
        : Policy(config),
          in_share_(config.policy.value_or(entry_share, 25)),
          out_share_(config.policy.value_or(Ghosts::share, 50)),
          lists_(config.capacity),
          out_(config, out_share_) {}

    void prefetch(ObjectId object) const { out_.prefetch(object); }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        if (Segments::segment_of(order, found.place) == hot) lists_.move(order, found.place, hot);
    }

    void on_offer(auto& /*order*/, const Access& access) { was_out_ = out_.take(access.object); }

    Place victim(auto& order) {
        if (lists_.used(in) <= in_size_ && !lists_.is_empty(hot)) return lists_.last(hot);
        const auto [object, size] = order.entry(lists_.last(in));
        out_.add(object, lists_.weight(size));
        out_.keep(out_size_);
        return lists_.last(in);
    }

    void on_evict(auto& order, Place place) { lists_.remove(order, place); }
    void insert(auto& order, const Access& entry) {
        lists_.insert(order, entry, was_out_ ? hot : in);
    }

    void on_resize(std::uint64_t amount) {
        in_size_ = percent_of(amount, in_share_);
        out_.keep(out_size_ = percent_of(amount, out_share_));
    }

    void serialize(Archive& archive, auto& order) {
        lists_.serialize(archive, order);
        archive(out_, in_size_, out_size_);
    }

private:
    enum : std::size_t { in, hot };  // The paper's A1in and Am.

    std::uint32_t in_share_;
    std::uint32_t out_share_;
    Segments lists_;
    Ghosts out_;
    std::uint64_t in_size_ = 0;
    std::uint64_t out_size_ = 0;
    bool was_out_ = false;
};

}  // namespace cachenet
