#include "driver/instant/route_outcomes.hpp"

namespace cachenet {

std::vector<Service> services_of_levels(const Network& network) {
    if (!network.is_tree()) return {};
    const Route& whole = network.route(0);
    std::vector<Service> services(whole.hops + 1, service_between(network, whole, {}));
    for (NodeId node = 0; node != no_node; node = network.route(node).next) {
        const Route& rest = network.route(node);
        services[rest.hops] = service_between(network, whole, rest);
    }
    return services;
}

RouteOutcomes::RouteOutcomes(const ProcessSetup& setup, Recorder& recorder,
                             const ResponsiblePeers* responsible)
    : network_(setup.spec.network),
      recorder_(recorder),
      routes_(network_),
      origin_of_(setup.spec.origin_choice()),
      by_hops_left_(setup.services_of_levels),
      responsible_(responsible) {}

Wide RouteOutcomes::complete_all(NodeId node, Messages requests, bool are_hits) {
    if (responsible_ == nullptr && !by_hops_left_.empty()) {
        const Service& service = by_hops_left_[are_hits ? network_.route(node).hops : 0];
        return recorder_.record({.server = are_hits ? node : no_node, .service = service},
                                requests);
    }
    for (const Message& request : requests) {
        responsible_ != nullptr ? complete_by_way_of_peer(node, request, are_hits)
                                : complete(node, request, are_hits);
    }
    return bytes_of(requests);
}

void RouteOutcomes::served(NodeId node, Messages requests) {
    if (requests.empty()) return;
    recorder_.record(Visit{.node = node,
                           .requests = requests,
                           .arrivals = requests.size(),
                           .are_served = true,
                           .lookups = requests.size()});
    complete_all(node, requests, true);
}

void RouteOutcomes::forwarded(NodeId node, Messages messages) {
    if (responsible_ != nullptr && network_.level_of(node) == 0) {
        for (const Message& request : messages) came_from_requester(node, request);
    }
    std::uint64_t requests = 0;
    Wide bytes = 0;
    for (const Message& message : messages) {
        const std::uint64_t is_request = message.kind == Message::request ? 1 : 0;
        requests += is_request;
        bytes += message.size * is_request;
    }
    recorder_.record(Visit{.node = node,
                           .requests = messages,
                           .arrivals = requests,
                           .lookups = network_.has_cache(node) ? requests : 0});
    recorder_.record(Transfer{reverse_of(network_.route(node).arc), bytes});
}

void RouteOutcomes::fetched(NodeId node, Messages requests, bool are_cacheable) {
    if (requests.empty()) return;
    const bool are_looked_up = are_cacheable && network_.has_cache(node);
    recorder_.record(Visit{.node = node,
                           .requests = requests,
                           .arrivals = requests.size(),
                           .lookups = are_looked_up ? requests.size() : 0});
    if (responsible_ != nullptr &&
        responsible_->delivery() != ResponsiblePeers::Delivery::symmetric) {
        for (const Message& request : requests) complete_by_own_route(node, request);
        return;
    }
    const Wide bytes = complete_all(node, requests, false);
    if (network_.has_one_origin()) return past_caches(node, 0, requests, bytes);
    for (const Message& request : requests)
        past_caches(node, origin_of_(request.object), {&request, 1}, request.size);
}

[[gnu::flatten]] void RouteOutcomes::past_caches(NodeId node, OriginId origin, Messages requests,
                                                 Wide bytes) {
    const NodeId last = network_.origins()[origin];
    while (node != last) {
        const Routes::NextHop route = routes_.next_hop(node, origin);
        recorder_.record(Transfer{reverse_of(route.arc), bytes});
        node = route.next == no_node ? last : route.next;
        if (node != no_node)
            recorder_.record(
                Visit{.node = node, .requests = requests, .arrivals = requests.size()});
    }
}

void RouteOutcomes::pushed(NodeId node, const Access& version, const Storage& storage) {
    const OriginId origin = origin_of_(version.object);
    const bool is_origin = network_.origins()[origin] == node;
    recorder_.record(OriginSend{version, false});
    past_caches(node, origin, {}, version.size);
    recorder_.record(Receipt{.node = node,
                             .rewritten = version.size,
                             .moved = is_origin ? 0 : version.size,
                             .tier = storage.tier_of(version.object)});
}

}  // namespace cachenet
