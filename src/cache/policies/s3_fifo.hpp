#pragma once

#include "cache/ghosts.hpp"
#include "cache/policy.hpp"
#include "cache/segments.hpp"

namespace cachenet {

/// S3-FIFO (Yang et al., SOSP 2023): a small queue tries newcomers, and passes those that prove
/// popular to a main queue that is run like a clock. The others leave their names in a third, and
/// go straight to the main queue if they come back.
class S3Fifo : public Policy<Chain> {
public:
    static constexpr Parameter promotion{"cache.promotion", 2, 1, 3,
                                         "The hits that move an object to S3-FIFO's main queue"};
    static constexpr std::array parameters{entry_share, Ghosts::share, promotion};

    explicit S3Fifo(const CacheConfig& config)
        : Policy(config),
          small_share_(config.policy.value_or(entry_share, 10)),
          ghost_share_(config.policy.value_or(Ghosts::share, 90)),
          promotion_(config.policy[promotion]),
          queues_(config.capacity),
          ghosts_(config, ghost_share_) {}

    void prefetch(ObjectId object) const { ghosts_.prefetch(object); }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        Segments::set_count(order, found.place,
                            std::min(Segments::count_of(order, found.place) + 1, 3U));
    }

    void on_offer(auto& /*order*/, const Access& access) {
        was_ghost_ = ghosts_.take(access.object);
    }

    Place victim(auto& order) {
        const bool is_main_full = queues_.used(main) > main_size_;
        while (!is_main_full && !queues_.is_empty(small)) {
            const Place last = queues_.last(small);
            if (Segments::count_of(order, last) < promotion_) return remembered(order, last);
            queues_.move(order, last, main);
        }
        for (;;) {
            const Place last = queues_.last(main);
            const std::uint32_t count = Segments::count_of(order, last);
            if (count == 0) return last;
            queues_.move(order, last, main);
            Segments::set_count(order, last, count - 1);
        }
    }

    void on_evict(auto& order, Place place) { queues_.remove(order, place); }
    void insert(auto& order, const Access& entry) {
        queues_.insert(order, entry, was_ghost_ ? main : small);
    }

    void on_resize(std::uint64_t amount) {
        main_size_ = amount - percent_of(amount, small_share_);
        ghosts_.keep(most_ghosts_ = percent_of(amount, ghost_share_));
    }

    void serialize(Archive& archive, auto& order) {
        queues_.serialize(archive, order);
        archive(ghosts_, main_size_, most_ghosts_);
    }

private:
    enum : std::size_t { small, main };

    Place remembered(auto& order, Place victim) {
        const auto [object, size] = order.entry(victim);
        ghosts_.add(object, queues_.weight(size));
        ghosts_.keep(most_ghosts_);
        return victim;
    }

    std::uint32_t small_share_;
    std::uint32_t ghost_share_;
    std::uint32_t promotion_;
    Segments queues_;
    Ghosts ghosts_;
    std::uint64_t main_size_ = 0;
    std::uint64_t most_ghosts_ = 0;
    bool was_ghost_ = false;
};

}  // namespace cachenet
