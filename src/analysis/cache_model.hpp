#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace cachenet {

/// One cache under independent requests, by Che's approximation and its extensions to other
/// policies (Martina, Garetto and Leonardi 2014). Each list of the cache keeps an object for a
/// characteristic time, which makes the expected contents fill it.
class CacheModel {
public:
    enum class Kind : std::uint8_t {
        by_recency,  ///< LRU and k-LRU.
        by_age,      ///< FIFO.
        by_chance,   ///< Random, which hits like FIFO under independent requests.
        fixed,       ///< Static.
    };

    /// Objects that the cache cannot tell apart.
    struct Group {
        double count = 0;
        double weight = 1;  ///< What each takes of the capacity.
        double rate = 0;    ///< Of the requests for each that reach the cache.
        double favour = 0;  ///< What a static cache goes by.
        bool admitted = true;
    };

    struct Rule {
        Kind kind = Kind::by_recency;
        std::uint32_t name_lists = 0;  ///< k - 1 under k-LRU.
        double offered = 1;            ///< The chance that a miss is offered.
    };

    /// Nothing for a policy that has no model.
    static std::optional<Kind> kind_of(std::string_view policy);

    CacheModel(std::vector<Group> groups, Rule rule, double capacity);

    const std::vector<Group>& groups() const { return groups_; }
    /// How long an object stays; infinite if the cache never fills.
    double time() const { return time_; }
    /// The chance that an object of a group is cached, which is also its hit probability.
    double held(std::size_t group) const { return held_[group]; }
    /// The chance that a miss is followed by an insertion.
    double admission(std::size_t group) const { return admission_[group]; }

    /// The hit probability of a stream of requests with `rate`, in which a request rules out
    /// another for the next `gap`, as with the misses of a cache below.
    double hit(std::size_t group, double rate, double gap) const;

    /// The share of a group's hits that are left if a copy expires `ttl` after its fetch, and is
    /// then fetched again in its place.
    double fresh_share(std::size_t group, double ttl) const;

    /// For each group, the chance that an object is in the part of the order that fills `capacity`
    /// from the top.
    std::vector<double> held_on_top(double capacity) const;

private:
    double chance(double requests_in_time, double admission) const;
    /// The time at which `held(group, time)` fills `capacity`.
    double filling_time(double capacity, const auto& held) const;
    std::vector<double> most_favoured(double capacity) const;

    std::vector<Group> groups_;
    Rule rule_;
    double time_ = 0;
    std::vector<double> admission_;
    std::vector<double> held_;
};

}  // namespace cachenet
