#include "network/network.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

namespace cachenet {

Network Network::tree(const std::vector<std::uint64_t>& levels, const std::vector<Time>& delays,
                      Time access_delay) {
    Network tree;
    tree.levels_ = static_cast<std::uint32_t>(levels.size());
    tree.access_delay_ = access_delay;
    tree.requesters_.resize(levels.front());
    std::iota(tree.requesters_.begin(), tree.requesters_.end(), 0);

    Time to_origin = std::accumulate(delays.begin(), delays.end(), Time{});
    for (std::uint32_t level = 0; level < tree.levels_; ++level) {
        const bool is_top = level + 1 == tree.levels_;
        const std::uint64_t next_level = tree.size() + levels[level];
        for (std::uint64_t i = 0; i < levels[level]; ++i) {
            const NodeId node = tree.size();
            const auto parent = static_cast<NodeId>(
                is_top ? no_node : next_level + i / (levels[level] / levels[level + 1]));
            tree.names_.push_back(fmt::format("L{}.{}", level + 1, i + 1));
            tree.by_name_.emplace(tree.names_.back(), node);
            tree.links_.push_back({node, parent, delays[level]});
            tree.routes_.push_back({parent, node, tree.levels_ - level, to_origin});
        }
        to_origin -= delays[level];
    }
    return tree;
}

std::optional<NodeId> Network::find(const std::string& name) const {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? std::nullopt : std::optional(found->second);
}

bool Network::has_users(NodeId node) const {
    return std::binary_search(requesters_.begin(), requesters_.end(), node);
}

std::vector<NodeId> Network::requesters_through(NodeId node) const {
    std::vector<NodeId> found;
    for (const NodeId requester : requesters_) {
        NodeId at = requester;
        while (at != node && at != no_node) at = routes_[at].next;
        if (at == node) found.push_back(requester);
    }
    return found;
}

std::size_t Network::row_of(NodeId requester) const {
    return std::lower_bound(requesters_.begin(), requesters_.end(), requester) -
           requesters_.begin();
}

std::vector<NodeId> Network::from_the_edges() const {
    std::vector<NodeId> nodes(size());
    std::iota(nodes.begin(), nodes.end(), 0);
    std::stable_sort(nodes.begin(), nodes.end(),
                     [&](NodeId a, NodeId b) { return routes_[a].hops > routes_[b].hops; });
    return nodes;
}

std::vector<NodeId> Network::path(NodeId node) const {
    std::vector<NodeId> nodes;
    for (; node != no_node; node = routes_[node].next) nodes.push_back(node);
    return nodes;
}

}  // namespace cachenet
