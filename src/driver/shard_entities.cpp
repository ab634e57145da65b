#include "driver/shard_entities.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "spec/costs.hpp"

namespace cachenet {

ShardEntities::ShardEntities(const RunSpec& spec, bool splits, Layout& layout,
                             AuxiliaryEntities& auxiliaries)
    : network_(spec.network), layout_(layout) {
    for (NodeId node = 0; splits && node < network_.size(); ++node) {
        for (std::uint32_t shard = 1; shard < spec.caches[node].shards && !network_.has_users(node);
             ++shard)
            further_[split_[node].more_shards.emplace_back(layout.add({}))] = {node, shard};
    }
    if (split_.empty() || !spec.special_paths.hubs) return;
    for (NodeId node = 0; node < network_.size(); ++node) {
        const auto next = split_.find(network_.route(node).next);
        if (next == split_.end()) continue;
        next->second.senders += entities_of(node).size();
        next->second.last_child = node;
    }
    constexpr std::size_t many = 64;
    for (auto& [node, inlet] : split_) {
        // Among ties, a node's updates come after the children before it, and before the others.
        if (inlet.senders >= many && inlet.more_shards.size() + 1 >= many &&
            inlet.last_child < node)
            add_hubs(node, inlet, auxiliaries);
    }
}

void ShardEntities::add_hubs(NodeId node, Inlet& inlet, AuxiliaryEntities& auxiliaries) {
    has_hubs_ = true;
    const std::vector<EntityId> shards = entities_of(node);
    const auto count = static_cast<std::uint32_t>(shards.size());
    inlet.groups = static_cast<std::uint32_t>(std::sqrt(inlet.senders));
    inlet.run_bits = static_cast<int>(std::bit_width(count - 1)) / 2;
    inlet.runs = ((count - 1) >> inlet.run_bits) + 1;
    inlet.first_hub = layout_.entities.size();
    for (std::uint32_t i = 0; i < inlet.groups * inlet.runs; ++i) {
        const std::uint32_t first = (i % inlet.runs) << inlet.run_bits;
        // Onward counts from the channel that shard 0 would have, whose number may wrap around.
        const Onward onward(static_cast<ChannelId>(layout_.channels.size() - first), count);
        const EntityId hub = auxiliaries.add(
            layout_, {}, fmt::format("{}/hub{}", network_.name_of(node), i + 1),
            [onward](std::span<const EntityId> /*hub*/) { return make_dispatcher(onward); });
        for (std::uint32_t shard = first; shard < std::min(count, first + (1U << inlet.run_bits));
             ++shard)
            layout_.connect(hub, shards[shard]);
    }
}

std::vector<EntityId> ShardEntities::entities_of(NodeId node) const {
    std::vector<EntityId> entities{node};
    if (const auto found = split_.find(node); found != split_.end()) {
        const std::vector<EntityId>& more = found->second.more_shards;
        entities.insert(entities.end(), more.begin(), more.end());
    }
    return entities;
}

NodeShard ShardEntities::shard_at(EntityId entity) const {
    if (entity >= network_.size()) return further_.at(entity);
    return {entity, split_.contains(entity) ? std::optional(0) : std::nullopt};
}

void ShardEntities::connect_onward(NodeId node) {
    first_channels_.resize(layout_.entities.size(), unconnected);
    const NodeId next = network_.route(node).next;
    const auto found = split_.find(next);
    Inlet* const inlet =
        found != split_.end() && found->second.groups > 0 ? &found->second : nullptr;
    std::vector<EntityId> targets =
        inlet != nullptr ? std::vector<EntityId>(inlet->runs) : entities_of(next);
    for (const EntityId from : entities_of(node)) {
        if (inlet != nullptr) {
            const auto group =
                std::uint64_t{inlet->connected_senders++} * inlet->groups / inlet->senders;
            std::iota(targets.begin(), targets.end(), inlet->first_hub + group * inlet->runs);
        }
        first_channels_[from] = static_cast<ChannelId>(layout_.channels.size());
        for (const EntityId to : targets) layout_.connect(from, to);
    }
}

Onward ShardEntities::onward_from(EntityId entity) const {
    if (entity >= first_channels_.size() || first_channels_[entity] == unconnected) return {};
    const auto next = split_.find(network_.route(shard_at(entity).node).next);
    if (next == split_.end()) return {first_channels_[entity], 1};
    return {first_channels_[entity],
            static_cast<std::uint32_t>(next->second.more_shards.size() + 1), next->second.run_bits};
}

void ShardEntities::spread_costs() {
    int roots = 0;
    for (NodeId node = 0; !split_.empty() && node < network_.size(); ++node)
        roots += network_.route(node).next == no_node ? 1 : 0;
    for (const auto& [node, inlet] : split_) {
        const Entity whole = layout_.entities[node];
        const bool is_spread = network_.is_tree() && roots == 1 && node + 1 == network_.size();
        const auto shards = static_cast<double>(inlet.more_shards.size() + 1);
        for (const EntityId entity : entities_of(node)) {
            layout_.entities[entity] = {.load = whole.load / shards,
                                        .memory = whole.memory / shards,
                                        .is_spread = is_spread};
        }
        const std::uint32_t hubs = inlet.groups * inlet.runs;
        for (EntityId hub = inlet.first_hub; hub < inlet.first_hub + hubs; ++hub) {
            layout_.entities[hub] = {
                .load = whole.load * cost::dispatching / cost::inner_lookup / hubs,
                .is_spread = is_spread};
        }
    }
}

}  // namespace cachenet
