#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"
#include "plugin/registration.hpp"

namespace cachenet {

inline plugin::Access for_plugin(const Access& access) {
    return {number_of(access.object), access.size, in_seconds(access.time)};
}

/// A cache's order as a plugin sees it.
template <class Order>
class OrderForPlugin final : public WithRandom<plugin::Cache> {
public:
    using Object = plugin::Object;

    OrderForPlugin(Order& order, Capacity capacity, RandomStream& random)
        : WithRandom(random), order_(order), capacity_(capacity) {}

    std::uint64_t capacity() const override { return capacity_.amount; }
    bool counts_bytes() const override { return capacity_.in_bytes(); }
    std::uint64_t size() const override { return order_.size(); }
    bool holds(Object object) override { return static_cast<bool>(order_.find(ObjectId{object})); }

    std::optional<Object> top() override { return at(order_.top()); }
    std::optional<Object> bottom() override { return at(order_.bottom()); }
    std::optional<Object> above(Object object) override { return at(order_.above(find(object))); }
    std::optional<Object> below(Object object) override { return at(order_.below(find(object))); }

    void move_to_top(Object object) override { order_.move_above(find(object), order_.top()); }
    void move_to_bottom(Object object) override { order_.move_above(find(object), nowhere); }
    void move_above(Object object, Object other) override {
        order_.move_above(find(object), find(other));
    }

private:
    std::optional<Object> at(Place place) const {
        if (place == nowhere) return std::nullopt;
        return number_of(order_.entry(place).object);
    }
    Place find(Object object) {
        if (const Found found = order_.find(ObjectId{object})) return found.place;
        throw std::invalid_argument("only cached objects are in the order, and " +
                                    std::to_string(object) + " is not cached");
    }

    Order& order_;
    Capacity capacity_;
};

/// Stands for any policy that a plugin or a program has registered.
class PluginPolicy : public Policy<Chain> {
public:
    static constexpr bool draws = true;

    explicit PluginPolicy(const CacheConfig& config)
        : Policy(config),
          registration_(*registered(ComponentKind::policy, config.policy.name)),
          policy_(registration_.instance<plugin::Policy>(config.policy.plugin_values.get())),
          capacity_(config.capacity),
          random_(config.random) {}

    void on_resize(std::uint64_t amount) { capacity_.amount = amount; }

    void on_request(auto& order, const Access& request) {
        call(order, &plugin::Policy::on_request, for_plugin(request));
    }
    void on_hit(auto& order, Found /*found*/, const Access& request) {
        call(order, &plugin::Policy::on_hit, for_plugin(request));
    }
    bool on_miss(auto& order, const Access& request, bool /*cache_is_full*/) {
        return call(order, &plugin::Policy::admits, for_plugin(request));
    }
    void on_offer(auto& /*order*/, const Access& access) { newcomer_ = for_plugin(access); }

    Place victim(auto& order) {
        const plugin::Object object = call(order, &plugin::Policy::victim, newcomer_);
        if (const Found found = order.find(ObjectId{object})) return found.place;
        registration_.fail("a victim must be a cached object, and " + std::to_string(object) +
                           " is not cached");
    }
    void on_evict(auto& order, Place place) {
        call(order, &plugin::Policy::on_remove, number_of(order.entry(place).object));
    }
    void insert(auto& order, const Access& entry) {
        order.push_top(entry);
        call(order, &plugin::Policy::on_insert, for_plugin(entry));
    }

    void serialize(Archive& archive, auto& /*order*/) {
        registration_.serialize(archive, *policy_);
        // The released checkpoints of a CustomPolicy have only its own state.
        if (!registration_.file.empty()) archive(random_, capacity_.amount);
    }

private:
    template <class Order, class Result, class Parameter, class Argument>
    Result call(Order& order, Result (plugin::Policy::*function)(plugin::Cache&, Parameter),
                const Argument& argument) {
        OrderForPlugin<Order> cache(order, capacity_, random_);
        return registration_.call([&] { return (*policy_.*function)(cache, argument); });
    }

    const Registration& registration_;
    std::unique_ptr<plugin::Policy> policy_;
    Capacity capacity_;
    RandomStream random_;
    plugin::Access newcomer_;
};

}  // namespace cachenet
