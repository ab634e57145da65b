#include "analysis/cache_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <boost/math/tools/toms748_solve.hpp>

#include "core/portable_math.hpp"

namespace cachenet {
namespace {

constexpr double forever = std::numeric_limits<double>::infinity();

/// Without a NaN for an object that nobody asks for.
double requests_in(double time, double rate) {
    return rate > 0 && time > 0 ? std::min(rate * time, 1e300) : 0;
}

}  // namespace

std::optional<CacheModel::Kind> CacheModel::kind_of(std::string_view policy) {
    if (policy == "lru" || policy == "k-lru") return Kind::by_recency;
    if (policy == "fifo") return Kind::by_age;
    if (policy == "random") return Kind::by_chance;
    if (policy == "static") return Kind::fixed;
    return std::nullopt;
}

double CacheModel::filling_time(double capacity, const auto& held) const {
    const auto excess = [&](double log_time) {
        const double time = portable::exp(log_time);
        double contents = 0;
        for (std::size_t i = 0; i < groups_.size(); ++i) {
            contents += groups_[i].count * groups_[i].weight * held(i, time);
        }
        return contents / capacity - 1;
    };
    if (capacity <= 0) return 0;
    constexpr double longest = 690;
    // Rounding must not keep a cache of just the catalogue's size from holding it all.
    if (excess(longest) <= 1e-13) return forever;

    // With all requests admitted and no repeats, the cache would fill in this time.
    double inflow = 0;
    for (const Group& group : groups_) inflow += group.count * group.weight * group.rate;
    double low = std::min(portable::log(capacity / inflow), longest) - 1;
    double high = low;
    for (double step = 2; excess(high = std::min(low + step, longest)) < 0; step *= 2) low = high;
    std::uintmax_t most_steps = 200;
    const auto is_close = [](double a, double b) { return b - a < 1e-12; };
    return portable::exp(
        boost::math::tools::toms748_solve(excess, low, high, is_close, most_steps).second);
}

CacheModel::CacheModel(std::vector<Group> groups, Rule rule, double capacity)
    : groups_(std::move(groups)), rule_(rule), held_(groups_.size()) {
    for (Group& group : groups_) {
        group.admitted &= group.weight <= capacity;
        admission_.push_back(group.admitted && rule.kind != Kind::fixed ? 1 : 0);
    }
    if (rule.kind == Kind::fixed) {
        held_ = most_favoured(capacity);
        return;
    }
    const auto held = [&](std::size_t i, double time) {
        return chance(requests_in(time, groups_[i].rate), admission_[i]);
    };
    for (std::uint32_t list = 0; list <= rule.name_lists; ++list) {
        if (list > 0) admission_ = held_;
        if (list == rule.name_lists) {
            for (double& admission : admission_) admission *= rule.offered;
        }
        time_ = filling_time(capacity, held);
        for (std::size_t i = 0; i < groups_.size(); ++i) held_[i] = held(i, time_);
    }
}

double CacheModel::chance(double requests_in_time, double admission) const {
    if (admission == 0) return 0;
    if (rule_.kind != Kind::by_recency)
        return admission * requests_in_time / (1 + admission * requests_in_time);
    const double asked = portable::one_minus_exp(requests_in_time);
    return admission * asked / (1 - asked + admission * asked);
}

double CacheModel::hit(std::size_t group, double rate, double gap) const {
    if (rule_.kind == Kind::fixed || time_ == forever) return held_[group];
    const double others = std::max(groups_[group].rate - rate, 0.0);
    // Under random the time is exponential, so some objects outlast any gap.
    const double exposed =
        rule_.kind == Kind::by_chance && gap > 0 ? time_ / (1 + gap / time_) : time_ - gap;
    return chance(requests_in(time_, others) + requests_in(exposed, rate), admission_[group]);
}

/// A fetch and the hits after it are a cycle of a renewal process (Jung, Berger and Balakrishnan
/// 2003). The copy lasts until it expires or is evicted.
double CacheModel::fresh_share(std::size_t group, double ttl) const {
    const double in_ttl = requests_in(ttl, groups_[group].rate);
    const double in_time = requests_in(time_, groups_[group].rate);
    const auto ratio_of = [](double hits) { return hits / (1 + hits); };
    if (in_ttl == 0) return 0;
    if (rule_.kind == Kind::fixed || time_ == forever) return ratio_of(in_ttl);
    if (in_time == 0) return 0;
    if (rule_.kind == Kind::by_chance)
        return ratio_of(in_time * portable::one_minus_exp(std::min(ttl / time_, 700.0))) /
               ratio_of(in_time);
    if (rule_.kind == Kind::by_age) {
        // The fetches during one stay, by the renewal theorem with its second term.
        const double cycle = 1 + in_ttl;
        const double again = in_time / cycle + (1 / (cycle * cycle) - 1) / 2;
        return ttl >= time_ ? 1 : std::clamp(1 - again / in_time, 0.0, 1.0);
    }
    const double asked = portable::one_minus_exp(std::min(in_time, 700.0));
    if (ttl <= time_ || in_time > 600) return ratio_of(in_ttl) / asked;
    // No copy is evicted before the characteristic time. After it, they go at about an even rate.
    const double later = std::max(asked * portable::exp(in_time) - in_time, 1e-300);
    return ratio_of(in_time +
                    later * portable::one_minus_exp(std::min((in_ttl - in_time) / later, 700.0))) /
           asked;
}

std::vector<double> CacheModel::held_on_top(double capacity) const {
    std::vector<double> part(groups_.size());
    if (rule_.kind == Kind::fixed) return most_favoured(capacity);
    if (rule_.kind != Kind::by_recency) {
        // Where an object is in the order says nothing of how popular it is.
        double contents = 0;
        for (std::size_t i = 0; i < part.size(); ++i) {
            contents += groups_[i].count * groups_[i].weight * held_[i];
        }
        const double share = capacity < contents ? capacity / contents : 1;
        for (std::size_t i = 0; i < part.size(); ++i) part[i] = share * held_[i];
        return part;
    }
    // The top holds those of the cached objects that were asked for within a shorter time.
    const auto held = [&](std::size_t i, double time) {
        if (held_[i] == 0) return 0.0;
        const auto asked = [&](double within) {
            return portable::one_minus_exp(requests_in(within, groups_[i].rate));
        };
        return held_[i] * asked(std::min(time, time_)) / asked(time_);
    };
    const double time = filling_time(capacity, held);
    for (std::size_t i = 0; i < part.size(); ++i) part[i] = held(i, time);
    return part;
}

std::vector<double> CacheModel::most_favoured(double capacity) const {
    std::vector<std::size_t> order(groups_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return groups_[a].favour > groups_[b].favour;
    });
    std::vector<double> held(groups_.size());
    for (const std::size_t i : order) {
        const Group& group = groups_[i];
        if (!group.admitted) continue;
        const double fit = std::max(capacity / group.weight, 0.0);
        held[i] = std::min((group.count == 1 ? std::floor(fit) : fit) / group.count, 1.0);
        if (held[i] < 1) break;
        capacity -= group.count * group.weight;
    }
    return held;
}

}  // namespace cachenet
