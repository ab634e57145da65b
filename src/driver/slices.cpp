#include "driver/slices.hpp"

#include <fmt/format.h>

#include "cache/shards.hpp"

namespace cachenet {
namespace {

class Dealer final : public LogicalProcess {
public:
    Dealer(ChannelId first, std::uint32_t slices) : first_(first), slices_(slices) {}

    void advance(const Window& window) override {
        for (const Message& request : window.batch)
            window.outbox(first_ + shard_of(request.object, slices_)).push(request);
    }
    void serialize(Archive& /*archive*/) override {}

private:
    ChannelId first_;
    std::uint32_t slices_;
};

}  // namespace

std::variant<std::uint32_t, std::string> Slices::count(const RunSpec& spec,
                                                       const Strategy& strategy) {
    constexpr std::uint64_t most_entities = 4'000'000;
    if (strategy.needs().draws)
        return "Shards would not help, as each node draws from one random stream.";
    std::uint32_t least = max_shards;
    std::uint32_t most = 1;
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        if (cache.capacity.amount == 0 || !strategy.use_of(node).capacity) continue;
        if (cache.capacity.in_bytes() && !spec.workload.one_size)
            return "Shards would not help, as the peak of a cache in bytes depends on all of them "
                   "at once.";
        least = std::min(least, cache.shards);
        most = std::max(most, cache.shards);
    }
    if (most == 1 || least != most || !spec.may_be_sliced)
        return "With cache.shards = 8 at every cache, it would be 8 independent slices, for up to "
               "8 cores.";
    if (std::uint64_t{most} * spec.network.size() > most_entities)
        return fmt::format("With at most {} shards, they would run side by side.",
                           most_entities / spec.network.size());
    return most;
}

Slices::Slices(const RunSpec& spec, std::uint32_t count, std::span<const double> work,
               Layout& layout)
    : count_(count), first_(layout.entities.size()), first_channels_(spec.network.size()) {
    const Network& network = spec.network;
    for (NodeId node = 0; node < network.size(); ++node) {
        const double memory = std::exchange(layout.entities[node].memory, 0);
        layout.entities[node].load -= work[node];
        for (std::uint32_t slice = 0; slice < count; ++slice) {
            layout.add({.load = work[node] / count, .memory = memory / count, .is_spread = true});
        }
    }
    // Those of the sources come first, and keep their numbers.
    const auto is_of_a_source = [&](const Channel& channel) {
        return channel.from >= network.size();
    };
    const auto end =
        std::partition_point(layout.channels.begin(), layout.channels.end(), is_of_a_source);
    const std::vector<Channel> between_nodes(end, layout.channels.end());
    layout.channels.erase(end, layout.channels.end());
    for (std::uint32_t slice = 0; slice < count; ++slice) {
        for (const Channel& channel : between_nodes)
            layout.connect(entity_of(channel.from, slice), entity_of(channel.to, slice));
    }
    for (const NodeId node : network.requesters()) {
        first_channels_[node] = layout.channels.size();
        for (std::uint32_t slice = 0; slice < count; ++slice)
            layout.connect(node, entity_of(node, slice));
    }
}

std::optional<Seat> Slices::seat_of(EntityId entity) const {
    if (entity < first_) return std::nullopt;
    return Seat{(entity - first_) / count_, (entity - first_) % count_};
}

std::unique_ptr<LogicalProcess> Slices::dealer(NodeId node) const {
    return std::make_unique<Dealer>(first_channels_[node], count_);
}

}  // namespace cachenet
