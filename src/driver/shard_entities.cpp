#include "driver/shard_entities.hpp"

namespace cachenet {

ShardEntities::ShardEntities(const RunSpec& spec, Layout& layout, bool splits)
    : network_(spec.network), layout_(layout) {
    for (NodeId node = 0; splits && node < network_.size(); ++node) {
        for (std::uint32_t shard = 1; shard < spec.caches[node].shards && !network_.has_users(node);
             ++shard) {
            const EntityId entity = split_[node].emplace_back(layout.add({}));
            further_[entity] = {node, shard};
        }
    }
}

std::vector<EntityId> ShardEntities::entities_of(NodeId node) const {
    std::vector<EntityId> entities{node};
    if (const auto more = split_.find(node); more != split_.end())
        entities.insert(entities.end(), more->second.begin(), more->second.end());
    return entities;
}

Seat ShardEntities::seat_of(EntityId entity) const {
    if (entity >= network_.size()) return further_.at(entity);
    return {entity, split_.contains(entity) ? std::optional(0) : std::nullopt};
}

void ShardEntities::connect_onward(NodeId node) {
    first_channels_.resize(layout_.entities.size(), unconnected);
    const std::vector<EntityId> next = entities_of(network_.route(node).next);
    for (const EntityId from : entities_of(node)) {
        first_channels_[from] = static_cast<ChannelId>(layout_.channels.size());
        for (const EntityId to : next) layout_.connect(from, to);
    }
}

Onward ShardEntities::onward_from(EntityId entity) const {
    if (entity >= first_channels_.size() || first_channels_[entity] == unconnected) return {};
    const NodeId next = network_.route(seat_of(entity).node).next;
    return {first_channels_[entity], static_cast<std::uint32_t>(entities_of(next).size())};
}

void ShardEntities::spread_costs() {
    for (const auto& [node, more] : split_) {
        const Entity whole = layout_.entities[node];
        for (const EntityId entity : entities_of(node)) {
            layout_.entities[entity].load = whole.load / static_cast<double>(more.size() + 1);
            layout_.entities[entity].memory = whole.memory / static_cast<double>(more.size() + 1);
        }
    }
    int roots = 0;
    for (NodeId node = 0; node < network_.size(); ++node)
        roots += network_.route(node).next == no_node ? 1 : 0;
    const NodeId root = network_.size() - 1;
    if (!network_.is_tree() || roots > 1 || !split_.contains(root)) return;
    for (const EntityId entity : entities_of(root)) layout_.entities[entity].is_spread = true;
}

}  // namespace cachenet
