#include "strategy/ledger.hpp"

namespace cachenet {

Ledger::Ledger(const RunSpec& spec, NodeId node)
    : network_(spec.network), origin_of_(spec.origin_choice()), node_(node) {
    if (!network_.is_tree()) return;
    here_ = service_between(network_, network_.route(0), network_.route(node));
    origin_ = service_between(network_, network_.route(0), {});
}

Wide Ledger::record(Tally& tally, Messages requests, bool hit) const {
    if (network_.is_tree() || requests.empty())
        return tally.record(hit ? here_ : origin_, requests);
    for (const Message& request : requests) {
        const OriginId origin = origin_of_(request.object);
        const Route rest = hit ? network_.route(node_, origin) : Route{};
        tally.record_one(service_between(network_, network_.route(request.node, origin), rest),
                         request);
    }
    tally.series.record(requests, hit);
    return bytes_of(requests);
}

void Ledger::hits(Tally& tally, Messages requests) const {
    record(tally, requests, true);
    tally.nodes[node_].requests += requests.size();
    tally.nodes[node_].hits += requests.size();
}

void Ledger::misses_to_origin(Tally& tally, Messages requests) const {
    if (requests.empty()) return;
    const Wide bytes = record(tally, requests, false);
    if (network_.has_one_origin()) return pass_to_origin(tally, 0, requests.size(), bytes);
    for (const Message& request : requests)
        pass_to_origin(tally, origin_of_(request.object), 1, request.size);
}

void Ledger::pushed(Tally& tally, Entry entry) const {
    const OriginId origin = origin_of_(entry.object);
    if (network_.route(node_, origin).hops > 0) tally.bytes_moved += entry.size;
    pass_to_origin(tally, origin, 0, entry.size);
}

void Ledger::pass_to_origin(Tally& tally, OriginId origin, std::uint64_t requests,
                            Wide bytes) const {
    const NodeId last = network_.origins()[origin];
    for (NodeId node = node_; node != no_node && node != last;) {
        const Route& route = network_.route(node, origin);
        tally.nodes[node].requests += requests;
        tally.link_bytes[reverse_of(route.arc)] += bytes;
        node = route.next;
    }
    if (last != no_node) tally.nodes[last].requests += requests;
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
    const Route& route = network_.route(node_);
    if (route.hops == 0) return;
    tally.link_bytes[route.arc] += bytes_up;
    tally.link_bytes[reverse_of(route.arc)] += bytes_down;
}

}  // namespace cachenet
