#include "driver/network_shards.hpp"

namespace cachenet {

NetworkShards::NetworkShards(const Network& network, std::uint32_t count,
                             std::span<const double> work, Layout& layout,
                             AuxiliaryEntities& auxiliaries)
    : count_(count), first_(layout.entities.size()) {
    for (NodeId node = 0; node < network.size(); ++node) {
        const double memory = std::exchange(layout.entities[node].memory, 0);
        layout.entities[node].load -= work[node];
        for (std::uint32_t shard = 0; shard < count; ++shard) {
            layout.add({.load = work[node] / count, .memory = memory / count, .is_spread = true});
        }
    }
    // The channels of the sources come first, and keep their numbers.
    const auto is_of_a_source = [&](const Channel& channel) {
        return channel.from >= network.size();
    };
    const auto end =
        std::partition_point(layout.channels.begin(), layout.channels.end(), is_of_a_source);
    const std::vector<Channel> between_nodes(end, layout.channels.end());
    layout.channels.erase(end, layout.channels.end());
    for (std::uint32_t shard = 0; shard < count; ++shard) {
        for (const Channel& channel : between_nodes)
            layout.connect(entity_of(channel.from, shard), entity_of(channel.to, shard));
    }
    const auto first_channel = static_cast<ChannelId>(layout.channels.size());
    for (const NodeId node : network.requesters()) {
        for (std::uint32_t shard = 0; shard < count; ++shard)
            layout.connect(node, entity_of(node, shard));
    }
    auxiliaries.describe(
        0, network.size(), [&network](EntityId node) { return network.name_of(node); },
        [=, &network](std::span<const EntityId> nodes) {
            const std::size_t row = network.has_users(nodes[0]) ? network.row_of(nodes[0]) : 0;
            return make_dispatcher(Onward(first_channel + row * count, count));
        });
}

}  // namespace cachenet
