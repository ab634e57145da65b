#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"
#include "cache/samples.hpp"

namespace cachenet {

/// Hyperbolic caching (Blankstein, Sen and Freedman, ATC 2017): of a random sample, evicts the
/// object with the fewest requests for its time in the cache. Time is counted in the cache's
/// requests. The order is by recency.
class Hyperbolic : public Policy<Chain> {
public:
    static constexpr bool draws = true;
    static constexpr std::array parameters{sample_size};

    explicit Hyperbolic(const CacheConfig& config) : Policy(config), samples_(config) {}

    void on_request(auto& /*order*/, const Access& /*request*/) { ++now_; }
    void on_hit(auto& order, Found found, const Access& /*request*/) {
        ++samples_.at(order, found.place).requests;
        order.move_above(found.place, order.top());
    }

    /// The rank is the negative inverse of the paper's priority, which spares a division by 0.
    Place victim(auto& /*order*/) {
        return samples_.lowest(
            64, [now = now_](const Record& one) { return (one.entered - now) / one.requests; });
    }

    void on_evict(auto& order, Place place) { samples_.remove(order, place); }
    void insert(auto& order, const Access& entry) {
        samples_.add(order, order.push_top(entry), {.entered = now_, .requests = 1});
    }

    void serialize(Archive& archive, auto& order) {
        samples_.serialize(archive, order);
        archive(now_);
    }

private:
    struct Record {
        double entered;
        double requests;
    };

    Samples<Record> samples_;
    double now_ = 0;
};

}  // namespace cachenet
