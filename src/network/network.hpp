#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/types.hpp"

namespace cachenet {

/// A link, usable both ways. In a tree, `b` is the parent of `a`, or `no_node` for the origin.
struct Link {
    NodeId a = 0;
    NodeId b = 0;
    Time delay{};
};

/// The way from one node to the origin.
struct Route {
    NodeId next = no_node;   ///< The next node that can cache; `no_node` if the origin comes first.
    std::uint32_t link = 0;  ///< The first link.
    std::uint32_t hops = 0;
    Time delay{};  ///< One way.
};

/// The nodes, in node order, and their routes to the origin.
class Network {
public:
    static constexpr std::size_t max_nodes = 2'000'000;
    static constexpr std::size_t max_levels = 200;

    /// `levels` counts the caches of each level, edge first, and each count divides the one before.
    /// `delays` has the delay of the link above each level.
    static Network tree(const std::vector<std::uint64_t>& levels, const std::vector<Time>& delays,
                        Time access_delay);

    NodeId size() const { return static_cast<NodeId>(names_.size()); }
    const std::vector<std::string>& names() const { return names_; }
    std::optional<NodeId> find(const std::string& name) const;
    const std::vector<Link>& links() const { return links_; }

    /// The nodes that have users.
    const std::vector<NodeId>& requesters() const { return requesters_; }
    bool has_users(NodeId node) const;

    /// A requester's position in `requesters`.
    std::size_t row_of(NodeId requester) const;

    /// The requesters whose paths include `node`, in node order.
    std::vector<NodeId> requesters_through(NodeId node) const;

    Time access_delay() const { return access_delay_; }

    const Route& route(NodeId node) const { return routes_[node]; }

    /// The most caches on any path.
    std::uint32_t levels() const { return levels_; }

    /// A node's level in a tree, from 0 at the edge.
    std::uint32_t level_of(NodeId node) const { return levels_ - routes_[node].hops; }

    /// All nodes, each before the next on its route.
    std::vector<NodeId> from_the_edges() const;

    /// The nodes that a request from `node` can meet, beginning with itself.
    std::vector<NodeId> path(NodeId node) const;

private:
    std::vector<std::string> names_;
    std::unordered_map<std::string, NodeId> by_name_;
    std::vector<Link> links_;
    std::vector<Route> routes_;
    std::vector<NodeId> requesters_;
    std::uint32_t levels_ = 0;
    Time access_delay_{};
};

}  // namespace cachenet
