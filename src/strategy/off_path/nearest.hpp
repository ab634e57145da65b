#pragma once

#include "cache/index.hpp"
#include "network/routes.hpp"
#include "node/strategy.hpp"

namespace cachenet {

struct NearestOptions {
    bool leaves_one_copy = false;

    void declare(Keys& keys) {
        keys.choice(leaves_one_copy,
                    {"strategy.copies", "'lce'", "Where copies are left under nearest"},
                    {"lce", "lcd"});
    }
};

/// All caches of the network, and who holds what.
class Replicas {
public:
    Replicas(const RunSpec& spec, const PeerRoutes& peers);

    Cache& cache_of(NodeId node) { return *caches_[node]; }
    /// Returns the holder with the least delay from the node, or `no_node` if the origin is nearer
    /// than any.
    NodeId nearest(NodeId node, ObjectId object);
    /// Returns the next node on the way to the holder, or `no_node` if the origin comes next, or is
    /// here.
    NodeId next_toward(NodeId node, NodeId holder, ObjectId object) const;
    bool is_origin(NodeId node, ObjectId object) const {
        return routes_.next_hop(node, origin_of_(object)).hops == 0;
    }
    void prefetch(ObjectId object) const { holders_.prefetch(object); }

    // These keep the directory in step with the caches.
    Verdict look_up(NodeId node, const Access& request);
    void insert(NodeId node, const Access& access);
    void erase(NodeId node, ObjectId object);
    void serialize(Archive& archive, NodeId node);

private:
    /// The holders of an object, with a bit for each node's number modulo 64. Where nodes share a
    /// bit, it may stay set for too long.
    struct Holders {
        std::array<std::uint32_t, 2> bits;
        std::uint32_t count;
    };

    void add(NodeId node, ObjectId object);
    void remove(NodeId node, ObjectId object);

    const RunSpec& spec_;
    const PeerRoutes& peers_;
    Routes routes_;
    OriginChoice origin_of_;
    std::vector<std::unique_ptr<Cache>> caches_;
    std::vector<std::vector<NodeId>> by_distance_;  // For each requester, the nodes with room.
    Index<Holders> holders_;
    Buffer<Entry> victims_;
};

class NearestNode : public Node {
public:
    static constexpr bool cooperates = true;

    struct Header {
        NodeId holder;
    };

    NearestNode(const RunSpec& spec, NodeId node, std::shared_ptr<Replicas> replicas);

    Decision on_request(Context& here, Request& request, Header& header);
    void on_response(Context& /*here*/, const Request& request, const Response& response) {
        if (request.is_wanted && response.is_storable &&
            (!leaves_one_copy_ || response.caches == 1))
            replicas_->insert(id, request.access);
    }

private:
    bool has_cache_;
    bool leaves_one_copy_;
    std::shared_ptr<Replicas> replicas_;
};

/// Ideal nearest-replica routing (Rossini and Rossi 2014): a request goes to the nearest node that
/// holds its object, and copies are left on the way back.
class NearestReplica final : public Strategy {
public:
    using Options = NearestOptions;
    using Node = NearestNode;
    static constexpr bool is_often_sequential = true;
    static constexpr Tiers tiers = Tiers::as_one_cache;

    explicit NearestReplica(const RunSpec& spec);

    Needs needs() const override {
        return {.reach = Reach::own_cache, .peers = &routes_, .relays = true};
    }
    std::vector<double> work() const override;

    std::vector<Node> nodes(std::span<const NodeShard> shards) const;

private:
    PeerRoutes routes_;
};

}  // namespace cachenet
