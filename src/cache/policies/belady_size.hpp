#pragma once

#include "cache/chain.hpp"
#include "cache/future.hpp"
#include "cache/policy.hpp"
#include "cache/samples.hpp"

namespace cachenet {

/// Belady-Size (Berger, Beckmann and Harchol-Balter 2018): of a random sample, evicts the object
/// with the largest product of its size and the distance to its next request. It does not admit an
/// object that is never requested again. The order is by recency, except that an object goes to
/// the bottom after its last request, and is then the next victim.
class BeladySize : public Policy<Chain> {
public:
    static constexpr bool needs_future = true;
    static constexpr bool draws = true;
    static constexpr std::array parameters{sample_size};

    explicit BeladySize(const CacheConfig& config)
        : Policy(config), future_(config.future), scale_(config.capacity), samples_(config) {}

    void on_request(auto& /*order*/, const Access& request) { future_->see(request); }
    bool on_miss(auto& /*order*/, const Access& request, bool /*cache_is_full*/) const {
        return !future_->is_only_listening() && next_use(request.object) < never_again;
    }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        const double next = samples_.at(order, found.place).next_use = next_use(found.object);
        order.move_above(found.place, next < never_again ? order.top() : nowhere);
    }

    Place victim(auto& order) {
        if (samples_.at(order, order.bottom()).next_use >= never_again) return order.bottom();
        return samples_.lowest(128,
                               [now = static_cast<double>(future_->seen())](const Record& one) {
                                   return (now - 1 - one.next_use) * one.weight;
                               });
    }

    void on_evict(auto& order, Place place) {
        future_->remember(order.entry(place).object,
                          static_cast<std::uint64_t>(samples_.at(order, place).next_use));
        samples_.remove(order, place);
    }
    void insert(auto& order, const Access& entry) {
        samples_.add(order, order.push_top(entry),
                     {.next_use = next_use(entry.object),
                      .weight = static_cast<double>(scale_.weight(entry.size))});
    }

    void serialize(Archive& archive, auto& order) {
        samples_.serialize(archive, order);
        archive(*future_);
    }

private:
    static constexpr auto never_again = static_cast<double>(NextUses::none);

    struct Record {
        double next_use;
        double weight;
    };

    double next_use(ObjectId object) const {
        return static_cast<double>(future_->next_use(object));
    }

    std::shared_ptr<Future> future_;
    Capacity scale_;
    Samples<Record> samples_;
};

}  // namespace cachenet
