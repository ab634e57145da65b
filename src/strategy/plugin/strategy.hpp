#pragma once

#include "strategy/on_path/on_path.hpp"
#include "strategy/plugin/node.hpp"

namespace cachenet {

/// Stands for any strategy whose node a plugin has registered.
template <bool AsksPeers>
class PluginStrategy final : public IndependentCaches {
public:
    using Node = std::conditional_t<AsksPeers, CooperatingPluginNode, PluginNode>;
    /// A peer that refers a request back sees no response, which a cache of tiers would wait for.
    static constexpr Tiers tiers = AsksPeers ? Tiers::as_one_cache : Tiers::where_given;

    explicit PluginStrategy(const RunSpec& spec)
        : IndependentCaches(spec, Reach::all_caches), network_(spec) {
        if (AsksPeers) peers_.emplace(spec.network, all_nodes_as_one_group(spec), std::nullopt);
    }

    Needs needs() const override {
        // Under timed links, timers run to the end of a window, which must therefore have one.
        return {.feedback = true,
                .peers = peers_ ? &*peers_ : nullptr,
                .peers_are_independent = true,
                .draws = true,
                .may_drop_on_update = true,
                .timer_period = Time{1},
                .has_endless_timers = true,
                .sends_to_neighbours = registered_strategy(spec_.strategy.name)->sends_messages,
                .longest_window = spec_.timed ? std::chrono::seconds{10} : never,
                .levels = spec_.network.levels() + (AsksPeers ? 1 : 0)};
    }

    Node node(NodeShard shard) const {
        return Node(spec_, network_, peers_ ? &*peers_ : nullptr, shard.node, cache_for(shard));
    }

private:
    NetworkView network_;
    std::optional<PeerRoutes> peers_;
};

}  // namespace cachenet
