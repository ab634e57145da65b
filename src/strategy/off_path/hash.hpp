#pragma once

#include "network/routes.hpp"
#include "node/content_store.hpp"
#include "node/strategy.hpp"

namespace cachenet {

struct HashOptions {
    Dispatch::Delivery delivery = Dispatch::Delivery::symmetric;
    std::vector<std::vector<NodeId>> groups{};  ///< Every requesting node is in one.
    /// If the groups are of a tree's edges, which then have links of their own, and the levels
    /// above cache what they miss.
    std::optional<Time> peer_delay{};

    void declare(Keys& keys);
};

class HashNode : public Node {
public:
    static constexpr bool can_be_sequential = false;
    static constexpr bool cooperates = true;

    HashNode(const RunSpec& spec, const Dispatch& dispatch, NodeId id, std::unique_ptr<Cache> cache)
        : dispatch_(dispatch),
          origins_(spec.network.origins()),
          origin_of_(spec.origin_choice()),
          routes_(dispatch.delivery() == Dispatch::Delivery::asymmetric ? Routes(spec.network)
                                                                        : Routes{}),
          id_(id),
          on_miss_(dispatch.peers().have_own_links() ? Decision::forward(true)
                                                     : Decision::fetch(true)),
          store_(std::move(cache)) {}

    /// Under instant timing, the driver has brought the request to the responsible node.
    Decision on_request(Context& here, Request& request) {
        const ObjectId object = request.access.object;
        if (origins_[origin_of_(object)] == id_) return Decision::fetch(false);
        const NodeId peer = request.is_local ? dispatch_.responsible(id_, object) : id_;
        return peer != id_ ? Decision::ask(peer, false) : store_.look_up(here, request, on_miss_);
    }
    void on_response(Context& here, const Request& request, const Response& /*response*/) {
        store_.offer(here, request, [] { return true; });
    }
    void on_batch(Context& here, Messages batch, MessageBuffer& served);

    void on_update(Context& here, Entry version) { store_.on_update(here, id_, version); }
    void on_purge(Context& /*here*/, ObjectId object) { store_.discard(object); }
    void on_control(Context& here, Messages messages, Port /*from*/) {
        if (messages.front().kind != Transferred::kind) store_.on_timer(here, messages.front());
    }
    bool keeps(ObjectId object) const { return store_.cache().holds(object); }
    SingleCache* single_cache() const { return store_.single(); }
    void discard(ObjectId object) { store_.discard(object); }

    void prefetch(Messages requests) const { store_.cache().prefetch(requests); }
    bool probe(ObjectId object) const { return store_.cache().probe(object); }
    Usage& usage() { return store_.cache().usage(); }
    void report(Recorder& recorder) { recorder.holds(id_, store_.cache()); }
    void serialize(Archive& archive) { archive(store_); }

private:
    bool is_on_route_of(const Message& request) const;

    const Dispatch& dispatch_;
    std::span<const NodeId> origins_;
    OriginChoice origin_of_;
    Routes routes_;
    NodeId id_;
    Decision on_miss_;
    ContentStore store_;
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
    bool hears_updates(NodeId node) const override { return room_at(node).amount > 0; }
    double memory_at(NodeId node, Intake intake) const override;
    bool has_single_cache(NodeId node) const override { return is_single(spec_.caches[node]); }
    std::vector<double> work() const override;

    Node node(Seat seat) const;

private:
    bool is_used(NodeId node) const {
        return routes_.have_own_links() || routes_.seat_of(node).group != PeerRoutes::no_group;
    }
    Capacity room_at(NodeId node) const {
        return is_used(node) ? spec_.caches[node].capacity : Capacity{};
    }
    std::vector<std::uint64_t> weights() const;

    PeerRoutes routes_;
    Dispatch dispatch_;
};

}  // namespace cachenet
