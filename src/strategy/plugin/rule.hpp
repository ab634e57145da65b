#pragma once

#include "node/on_path_node.hpp"
#include "plugin/registration.hpp"
#include "strategy/plugin/network_view.hpp"

namespace cachenet {

/// Stands for any on-path rule that a plugin has registered.
class PluginRule : public AdmissionRule {
public:
    static constexpr bool draws = true;
    static constexpr bool draws_by_shard = true;

    bool needs_server = false;
    PluginValues values;  ///< The scenario sets these, and `prepare` hands them to the plugin.

    void prepare(const RunSpec& spec) {
        const Registration& registration = *registered_strategy(spec.strategy.name);
        needs_server = registration.needs_server;
        shared_ = std::make_shared<const Shared>(Shared{
            registration, registration.instance<plugin::OnPath>(&values), NetworkView(spec)});
        values = {};  // Each node gets a copy of the rule.
    }

    bool admits(const Delivery& delivery) const {
        const DeliveryView view(delivery, *shared_);
        return shared_->registration.call([&] { return shared_->rule->admits(view); });
    }

private:
    struct Shared {
        const Registration& registration;
        std::unique_ptr<const plugin::OnPath> rule;
        NetworkView network;
    };

    class DeliveryView final : public plugin::Delivery {
    public:
        DeliveryView(const cachenet::Delivery& delivery, const Shared& shared)
            : delivery_(delivery), shared_(shared) {
            object = number_of(delivery.entry.object);
            bytes = delivery.entry.size;
            node = delivery.node;
        }

        NodeId server() const override { return response().server; }
        std::uint32_t caches_below_server() const override { return response().caches; }
        double chance() const override { return delivery_.chance(); }
        const plugin::Network& network() const override { return shared_.network; }

    private:
        const Response& response() const {
            if (shared_.registration.needs_server) return delivery_.response;
            throw std::invalid_argument("a rule that asks about the server must set needs_server");
        }

        const cachenet::Delivery& delivery_;
        const Shared& shared_;
    };

    std::shared_ptr<const Shared> shared_;
};

}  // namespace cachenet
