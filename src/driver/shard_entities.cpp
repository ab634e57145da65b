#include "driver/shard_entities.hpp"

#include <fmt/format.h>

namespace cachenet {

ShardEntities::ShardEntities(const RunSpec& spec, Layout& layout, bool splits)
    : network_(spec.network), layout_(layout) {
    for (NodeId node = 0; node < network_.size(); ++node) {
        entities_.push_back({node});
        for (std::uint32_t shard = 1;
             splits && shard < spec.caches[node].shards && !network_.has_users(node); ++shard) {
            entities_[node].push_back(
                layout.add({fmt::format("{}/{}", network_.names()[node], shard + 1)}));
            further_[entities_[node].back()] = {node, shard};
        }
    }
}

Seat ShardEntities::seat_of(EntityId entity) const {
    if (entity >= network_.size()) return further_.at(entity);
    return {entity, entities_[entity].size() > 1 ? std::optional(0) : std::nullopt};
}

void ShardEntities::connect_onward(NodeId node) {
    for (const EntityId from : entities_[node]) {
        first_channels_[from] = static_cast<ChannelId>(layout_.channels.size());
        for (const EntityId to : entities_[network_.route(node).next]) layout_.connect(from, to);
    }
}

Onward ShardEntities::onward_from(EntityId entity) const {
    const auto first = first_channels_.find(entity);
    if (first == first_channels_.end()) return {};
    return {first->second, static_cast<std::uint32_t>(
                               entities_[network_.route(seat_of(entity).node).next].size())};
}

void ShardEntities::spread_costs() {
    for (const std::vector<EntityId>& entities : entities_) {
        const Entity whole = layout_.entities[entities.front()];
        for (const EntityId entity : entities) {
            layout_.entities[entity].load = whole.load / static_cast<double>(entities.size());
            layout_.entities[entity].memory = whole.memory / static_cast<double>(entities.size());
        }
    }
    int roots = 0;
    for (NodeId node = 0; node < network_.size(); ++node)
        roots += network_.route(node).next == no_node ? 1 : 0;
    if (!network_.is_tree() || roots > 1 || entities_.back().size() == 1) return;
    for (const EntityId entity : entities_.back()) layout_.entities[entity].is_spread = true;
}

}  // namespace cachenet
