// Under instant timing, requests that go to a responsible peer first.

#include "recorder/recorder.hpp"

namespace cachenet {

void Recorder::dispatched(NodeId node, const Message& request) {
    if (request.node == node) return;
    arrived(request.node, request);
    const PeerRoutes& peers = dispatch_->peers();
    for (Neighbour at{request.node, 0}; at.node != node && !peers.have_own_links();) {
        at = peers.next(at.node, node);
        carried(reverse_of(at.arc), request.size);
    }
}

void Recorder::record_detour(NodeId node, const Message& request, bool hit) {
    const PeerRoutes& peers = dispatch_->peers();
    const OriginId origin = origin_of_(request.object);
    // Any other node lies above the responsible one.
    const bool is_above = peers.have_own_links() && network_.level_of(node) > 0;
    const NodeId peer = is_above ? dispatch_->responsible(request.node, request.object) : node;
    if (!is_above) dispatched(node, request);
    const PeerRoutes::Way first =
        peer == request.node ? PeerRoutes::Way{} : peers.way(request.node, peer);
    const Routes::Way rest = routes_.way(peer, hit ? node : no_node, origin);
    if (first.hops > 0 && rest.hops > 0) moved(request.size);
    const std::uint32_t hops = first.hops + rest.hops;
    const std::uint32_t direct = routes_.next_hop(request.node, origin).hops;
    const std::uint32_t saved = hit ? direct - std::min(direct, hops) : 0;
    tally_->detour_hops += std::uint64_t{hops} + saved - direct;
    tally_->record_one({hit ? rest.caches : Service::origin, hops, saved,
                        2 * (network_.access_delay() + first.delay + rest.delay)},
                       request);
}

void Recorder::record_shortcut(NodeId node, const Message& request) {
    const OriginId origin = origin_of_(request.object);
    const PeerRoutes::Way first =
        node == request.node ? PeerRoutes::Way{} : dispatch_->peers().way(request.node, node);
    const Routes::Way rest = routes_.way(node, no_node, origin);
    const Routes::Way back = routes_.way(request.node, no_node, origin);
    tally_->record_one({Service::origin, back.hops, 0,
                        2 * network_.access_delay() + first.delay + rest.delay + back.delay},
                       request);
    tally_->request_detour_hops += std::uint64_t{first.hops} + rest.hops - back.hops;
    if (node != request.node) arrived(request.node, request);
    pass_to_origin(node, origin, {&request, 1}, 0);
    pass_to_origin(request.node, origin, {}, request.size);
    if (dispatch_->delivery() != Dispatch::Delivery::multicast) return;
    // The two routes share their last links, which the object crosses once.
    NodeId own = request.node;
    std::uint32_t own_hops = back.hops;
    std::uint32_t hops = rest.hops;
    for (NodeId at = node; hops > 0; --hops) {
        for (; own_hops > hops; --own_hops) own = routes_.next_hop(own, origin).next;
        if (own == at) break;
        const Routes::NextHop hop = routes_.next_hop(at, origin);
        carried(reverse_of(hop.arc), request.size);
        at = hop.next;
    }
    if (hops < rest.hops) moved(request.size);
}

}  // namespace cachenet
