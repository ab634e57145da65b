#pragma once

#include <atomic>
#include <mutex>

#include "network/network.hpp"

namespace cachenet {

/// Groups of nodes that ask each other for objects, and the routes within each. In a tree, two
/// peers may have a link of their own. A group's routes are found when they are first needed.
class PeerRoutes {
public:
    static constexpr std::uint32_t no_group = ~std::uint32_t{0};

    struct Membership {
        std::uint32_t group = no_group;
        std::uint32_t position = 0;
    };

    struct Way {
        Time delay{};
        std::uint32_t hops = 0;
    };

    /// The network must outlive it. Without `delay_in_tree`, peers use the tree's links.
    PeerRoutes(const Network& network, std::vector<std::vector<NodeId>> groups,
               std::optional<Time> delay_in_tree);

    /// Each is in node order.
    const std::vector<std::vector<NodeId>>& groups() const { return groups_; }
    Membership membership_of(NodeId node) const { return memberships_[node]; }
    bool have_own_links() const { return have_own_links_; }
    Time delay_in_tree() const { return delay_in_tree_; }

    /// By the position of the start, and then of the end.
    std::span<const Way> ways(std::uint32_t group) const { return table(group).ways; }
    const Way& way(NodeId from, NodeId to) const {
        const std::uint32_t group = memberships_[to].group;
        return ways(
            group)[memberships_[from].position * groups_[group].size() + memberships_[to].position];
    }
    /// Unless they have links of their own: the next link from a node that lies on the way of a
    /// peer to `target`. In a tree, the way may lead through the origin, which is `no_node`.
    Neighbour next(NodeId node, NodeId target) const;

private:
    struct Table {
        std::once_flag once;
        std::atomic<bool> is_made = false;
        std::vector<Way> ways;
        std::unordered_map<std::uint64_t, Neighbour> next;  // By target and node.
        std::vector<Neighbour> all_next;  // Instead, for a group that is much of the network.
    };

    const Table& table(std::uint32_t group) const {
        return tables_[group].is_made ? tables_[group] : make_table(group);
    }
    const Table& make_table(std::uint32_t group) const;
    Neighbour next_in_tree(NodeId node, NodeId target) const;
    void find_routes(const std::vector<NodeId>& nodes, Table& table) const;

    const Network& network_;
    std::vector<std::vector<NodeId>> groups_;
    std::vector<Membership> memberships_;
    bool have_own_links_;
    Time delay_in_tree_;
    mutable std::vector<Table> tables_;
};

}  // namespace cachenet
