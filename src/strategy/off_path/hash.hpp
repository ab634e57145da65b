#pragma once

#include "network/routes.hpp"
#include "node/on_path_node.hpp"

namespace cachenet {

struct HashOptions {
    ResponsiblePeers::Delivery delivery = ResponsiblePeers::Delivery::symmetric;
    std::vector<std::vector<NodeId>> groups{};  ///< Every requesting node is in one.
    /// This is set if the groups are of a tree's edges, which then have links of their own, and the
    /// levels above cache what they miss.
    std::optional<Time> peer_delay{};

    void declare(Keys& keys);
};

/// Under asymmetric delivery, a responsible cache gets only the objects that pass it on their way
/// to the requester.
struct OnRequestersRoute : AdmissionRule {
    bool is_asymmetric;
    Routes routes;
    OriginChoice origin_of;

    bool admits(const Delivery& delivery) const {
        if (!is_asymmetric) return true;
        const OriginId origin = origin_of(delivery.entry.object);
        NodeId node = delivery.requester;
        while (node != delivery.node && node != no_node) node = routes.next_hop(node, origin).next;
        return node == delivery.node;
    }
};

class HashNode : public OnPathNode<OnRequestersRoute> {
public:
    static constexpr bool cooperates = true;

    HashNode(const RunSpec& spec, const ResponsiblePeers& peers, NodeShard shard,
             std::unique_ptr<Cache> cache);

    /// Sends a user's request to the responsible node. A pipelined run does not call this, as
    /// dispatchers take its requests to that node.
    Decision on_request(Context& here, Request& request, Header& header) {
        const ObjectId object = request.access.object;
        if (origins_[origin_of_(object)] == id) return Decision::fetch(false);
        NodeId peer = id;
        if (request.is_local) {
            peer = request.outages ? peers_.live_responsible(id, object, *request.outages)
                                   : peers_.responsible(id, object);
        }
        return peer != id ? Decision::ask(peer, false)
                          : OnPathNode::on_request(here, request, header);
    }

    /// The rule does not draw, so the number of lookups need not be kept.
    void serialize(Archive& /*archive*/) {}

private:
    const ResponsiblePeers& peers_;
    std::span<const NodeId> origins_;
    OriginChoice origin_of_;
};

/// Hash routing (Saino, Psaras and Pavlou 2013): in each group of nodes, one cache is responsible
/// for an object, and no other holds it.
class HashRouting final : public Strategy {
public:
    using Options = HashOptions;
    using Node = HashNode;

    explicit HashRouting(const RunSpec& spec);

    Needs needs() const override;
    Use use_of(NodeId node) const override { return {is_used(node), is_used(node)}; }
    void check_policy(NodeId node) const override;
    bool routes_shards() const override { return true; }
    std::vector<double> work() const override;

    Node node(NodeShard shard) const;

private:
    bool is_used(NodeId node) const {
        return routes_.have_own_links() ||
               routes_.membership_of(node).group != PeerRoutes::no_group;
    }
    std::vector<std::uint64_t> weights() const;

    PeerRoutes routes_;
    ResponsiblePeers responsible_;
};

}  // namespace cachenet
