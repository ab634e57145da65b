// The outcomes of requests that have first gone to the peer that is responsible for their object.

#include "driver/instant/route_outcomes.hpp"

namespace cachenet {

/// The request has come from its requester to the peer, and its object goes back the same way.
void RouteOutcomes::came_from_requester(NodeId peer, const Message& request) {
    if (request.node == peer) return;
    recorder_.record(Visit{.node = request.node, .requests = {&request, 1}, .arrivals = 1});
    const PeerRoutes& peers = responsible_->peers();
    for (Neighbour at{request.node, 0}; at.node != peer && !peers.have_own_links();) {
        at = peers.next(at.node, peer);
        recorder_.record(Transfer{reverse_of(at.arc), request.size});
    }
}

/// The request has ended at `node`, which is the responsible peer or a cache above that.
void RouteOutcomes::complete_by_way_of_peer(NodeId node, const Message& request, bool is_hit) {
    const PeerRoutes& peers = responsible_->peers();
    const OriginId origin = origin_of_(request.object);
    const bool is_above = peers.have_own_links() && network_.level_of(node) > 0;
    const NodeId peer = is_above ? responsible_->responsible(request.node, request.object) : node;
    if (!is_above) came_from_requester(peer, request);
    const NodeId server = is_hit ? node : no_node;
    const PeerRoutes::Way first =
        peer == request.node ? PeerRoutes::Way{} : peers.way(request.node, peer);
    const Routes::Way rest = routes_.way(peer, server, origin);
    if (first.hops > 0 && rest.hops > 0)
        recorder_.record(Receipt{.node = peer, .moved = request.size});
    const Reply reply{.answer = {server, first.hops + rest.hops, rest.caches}};
    recorder_.record(completion_of(reply, 2 * (network_.access_delay() + first.delay + rest.delay),
                                   routes_.next_hop(request.node, origin).hops, recorder_.levels()),
                     request);
}

/// The peer has missed, and the origin sends the object along the requester's own route.
void RouteOutcomes::complete_by_own_route(NodeId peer, const Message& request) {
    const OriginId origin = origin_of_(request.object);
    const PeerRoutes::Way first =
        peer == request.node ? PeerRoutes::Way{} : responsible_->peers().way(request.node, peer);
    const Routes::Way rest = routes_.way(peer, no_node, origin);
    const Routes::Way back = routes_.way(request.node, no_node, origin);
    const Time latency = 2 * network_.access_delay() + first.delay + rest.delay + back.delay;
    recorder_.record({.service = {Service::origin, back.hops, 0, latency},
                      .request_detour_hops = std::uint64_t{first.hops} + rest.hops - back.hops},
                     request);
    if (peer != request.node)
        recorder_.record(Visit{.node = request.node, .requests = {&request, 1}, .arrivals = 1});
    past_caches(peer, origin, {&request, 1}, 0);
    past_caches(request.node, origin, {}, request.size);
    if (responsible_->delivery() != ResponsiblePeers::Delivery::multicast) return;

    // The peer gets a copy too. The two routes share their last links, which it crosses only once.
    NodeId own = request.node;
    std::uint32_t own_hops = back.hops;
    std::uint32_t hops = rest.hops;
    for (NodeId at = peer; hops > 0; --hops) {
        for (; own_hops > hops; --own_hops) own = routes_.next_hop(own, origin).next;
        if (own == at) break;
        const Routes::NextHop hop = routes_.next_hop(at, origin);
        recorder_.record(Transfer{reverse_of(hop.arc), request.size});
        at = hop.next;
    }
    if (hops < rest.hops) recorder_.record(Receipt{.node = peer, .moved = request.size});
}

}  // namespace cachenet
