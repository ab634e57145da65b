#include "strategy/shard_sites.hpp"

#include <fmt/format.h>

namespace cachenet {

ShardSites::ShardSites(const Setting& setting, Layout& layout, bool splits)
    : network_(setting.network), layout_(layout) {
    for (NodeId node = 0; node < network_.size(); ++node) {
        sites_.push_back({node});
        for (std::uint32_t shard = 1;
             splits && shard < setting.caches[node].shards && !network_.has_users(node); ++shard) {
            sites_[node].push_back(
                layout.add({fmt::format("{}/{}", network_.names()[node], shard + 1)}));
            further_[sites_[node].back()] = {node, shard};
        }
    }
}

ShardSites::Shard ShardSites::shard_at(SiteId site) const {
    if (site >= network_.size()) return further_.at(site);
    return {site, sites_[site].size() > 1 ? std::optional(0) : std::nullopt};
}

void ShardSites::connect_onward(NodeId node) {
    for (const SiteId from : sites_[node]) {
        first_channels_[from] = static_cast<ChannelId>(layout_.channels.size());
        for (const SiteId to : sites_[network_.route(node).next]) layout_.connect(from, to);
    }
}

Onward ShardSites::onward_from(SiteId site) const {
    const auto first = first_channels_.find(site);
    if (first == first_channels_.end()) return {};
    return {first->second,
            static_cast<std::uint32_t>(sites_[network_.route(shard_at(site).node).next].size())};
}

void ShardSites::spread_costs() {
    for (const std::vector<SiteId>& sites : sites_) {
        const Site whole = layout_.sites[sites.front()];
        for (const SiteId site : sites) {
            layout_.sites[site].load = whole.load / static_cast<double>(sites.size());
            layout_.sites[site].memory = whole.memory / static_cast<double>(sites.size());
        }
    }
    int roots = 0;
    for (NodeId node = 0; node < network_.size(); ++node)
        roots += network_.route(node).next == no_node ? 1 : 0;
    if (!network_.is_tree() || roots > 1 || sites_.back().size() == 1) return;
    for (const SiteId site : sites_.back()) layout_.sites[site].is_spread = true;
}

}  // namespace cachenet
