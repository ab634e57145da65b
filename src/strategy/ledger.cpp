#include "strategy/ledger.hpp"

namespace cachenet {
namespace {

/// For a request from `requester` that the node with the route `server` serves.
Service service_of(const Network& network, NodeId requester, const Route& server,
                   std::uint32_t level) {
    const Route& whole = network.route(requester);
    return {level, whole.hops - server.hops, server.hops,
            2 * (network.access_delay() + whole.delay - server.delay)};
}

Wide& bytes_down(Tally& tally, const Route& route) {
    return tally.link_bytes[2 * route.link + 1];
}

}  // namespace

// In a tree, all requesters are served alike by the nodes of one level.
Ledger::Ledger(const Network& network, NodeId node)
    : network_(network),
      node_(node),
      here_(service_of(network, 0, network.route(node), network.level_of(node))),
      origin_(service_of(network, 0, Route{}, Service::origin)) {}

void Ledger::hits(Tally& tally, Messages requests) const {
    tally.record(here_, requests);
    tally.nodes[node_].requests += requests.size();
    tally.nodes[node_].hits += requests.size();
}

void Ledger::misses(Tally& tally, std::uint64_t requests, Wide bytes) const {
    tally.nodes[node_].requests += requests;
    bytes_down(tally, network_.route(node_)) += bytes;
}

void Ledger::misses_to_origin(Tally& tally, Messages requests) const {
    const Wide bytes = tally.record(origin_, requests);
    for (NodeId node = node_; node != no_node; node = network_.route(node).next) {
        tally.nodes[node].requests += requests.size();
        bytes_down(tally, network_.route(node)) += bytes;
    }
}

void Ledger::report(Tally& tally, Cache& cache) const {
    report(tally, cache.usage());
    if (tally.classes == 0) return;
    // A cache that counts objects keeps no sizes, so each entry's is its weight.
    for (const Entry entry : cache.entries()) {
        tally.held[network_.level_of(node_) * tally.classes + class_of(entry.object)] += entry.size;
    }
}

void Ledger::transfers(Tally& tally, Wide bytes_up, Wide bytes_down) const {
    const std::size_t link = network_.route(node_).link;
    tally.link_bytes[2 * link] += bytes_up;
    tally.link_bytes[2 * link + 1] += bytes_down;
}

}  // namespace cachenet
