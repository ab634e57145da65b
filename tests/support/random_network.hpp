#pragma once

#include "core/message.hpp"
#include "support/support.hpp"

namespace cachenet::test {

/// A small tree or graph with a trace for it, both as a scenario and as plain arrays for a naive
/// model. A tree's origin is one more node, after the others.
class RandomNetwork {
public:
    RandomNetwork(std::uint64_t seed, bool one_origin);

    /// From the requester to the object's origin, both included.
    std::vector<NodeId> way(NodeId requester, ObjectId object = {}) const;
    /// The positions in a way that have a cache for the object.
    std::vector<std::size_t> caches_on(const std::vector<NodeId>& way) const;
    /// The row in `links` of the results.
    std::size_t arc(NodeId from, NodeId to) const { return arcs_.at({from, to}); }
    double delay(NodeId from, NodeId to) const { return 1e-3 * delays_[arc(from, to) / 2]; }
    std::size_t link_count() const { return delays_.size(); }

    /// With the capacities as they now are.
    Overrides keys(std::string_view unit = "") const;

    /// With these, an update follows every third request but the last, half a second later.
    Overrides update_keys() const;
    std::optional<Message> update_after(std::size_t request) const;

    Dice dice;
    NodeId size = 0;
    std::vector<std::string> names;
    std::vector<bool> has_cache;
    Counts capacities;
    std::vector<NodeId> requesters;
    std::vector<Message> requests;

private:
    using Length = std::pair<std::uint64_t, std::uint64_t>;

    void make_tree();
    void make_graph(bool one_origin);
    void link(NodeId a, NodeId b, std::uint64_t milliseconds);
    Length length_of(NodeId a, NodeId b) const {
        return {by_delay_ ? delays_[arc(a, b) / 2] : 0, 1};
    }

    Folder folder_;
    Overrides keys_;
    std::map<std::pair<NodeId, NodeId>, std::size_t> arcs_;
    Counts delays_;
    bool by_delay_ = false;
    std::vector<std::vector<Length>> lengths_;
    std::map<ObjectId, NodeId> origins_;
};

/// What a naive model counts.
struct Expected {
    explicit Expected(const RandomNetwork& network);

    /// The node at the position `server` of the way served it.
    void serve(const Message& request, const std::vector<NodeId>& way, std::size_t server);
    /// The origin sent the node a new version.
    void push(const Message& update, NodeId node);
    void check(const Outcome& run) const;

    const RandomNetwork& network;
    Counts level_hits, requests, hits, insertions, evictions, link_bytes;
    double hops = 0;
    double hops_saved = 0;
    double delay = 0;
};

}  // namespace cachenet::test
