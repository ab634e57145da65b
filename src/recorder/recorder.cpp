#include "recorder/recorder.hpp"

namespace cachenet {

std::vector<Service> services_of_levels(const RunSpec& spec) {
    const Network& network = spec.network;
    if (!network.is_tree() || spec.goes_by_events()) return {};
    const Route& whole = network.route(0);
    std::vector<Service> services(whole.hops + 1, service_between(network, whole, {}));
    for (NodeId node = 0; node != no_node; node = network.route(node).next) {
        const Route& rest = network.route(node);
        services[rest.hops] = service_between(network, whole, rest);
    }
    return services;
}

Recorder::Recorder(const RunSpec& spec)
    : spec_(spec),
      network_(spec.network),
      routes_(spec.goes_by_events() ? Routes{} : Routes(network_)),
      origin_of_(spec.origin_choice()) {}

Wide Recorder::record(NodeId node, Messages requests, bool hit) {
    if (dispatch_ != nullptr) {
        for (const Message& request : requests) record_detour(node, request, hit);
        return bytes_of(requests);
    }
    if (network_.is_tree())
        return tally_->record(service_at(node, requests.front(), hit), requests);
    for (const Message& request : requests) record_one(node, request, hit);
    return bytes_of(requests);
}

[[gnu::noinline]] void Recorder::add_to_node_series(NodeId node, Messages messages, bool as_hits) {
    for (const Message& message : messages) {
        if (message.kind != Message::request) continue;
        tally_->node_series[node].at(message.time) +=
            as_hits ? Tally::NodeStep{.hits = 1}
                    : Tally::NodeStep{.requests = 1, .bytes = message.size};
    }
}

void Recorder::misses(NodeId node, Messages messages) {
    std::uint64_t requests = 0;
    Wide bytes = 0;
    if (dispatch_ != nullptr && network_.level_of(node) == 0) {
        for (const Message& request : messages) dispatched(node, request);
    }
    for (const Message& message : messages) {
        const std::uint64_t is_request = message.kind == Message::request ? 1 : 0;
        requests += is_request;
        bytes += message.size * is_request;
    }
    arrived(node, requests, messages);
    carried(reverse_of(network_.route(node).arc), bytes);
}

void Recorder::misses_to_origin(NodeId node, Messages requests) {
    if (requests.empty()) return;
    if (dispatch_ != nullptr && dispatch_->delivery() != Dispatch::Delivery::symmetric) {
        for (const Message& request : requests) record_shortcut(node, request);
        return;
    }
    const Wide bytes = record(node, requests, false);
    if (network_.has_one_origin()) return pass_to_origin(node, 0, requests, bytes);
    for (const Message& request : requests) fetched(node, request);
}

void Recorder::answered(const Message& request, const Answer& answer, Time round_trip,
                        std::uint32_t hops_to_origin) {
    const bool hit = answer.server != no_node;
    // Another route than the shortest can have more caches on it.
    const auto last_level = static_cast<std::uint32_t>(tally_->served.size() - 2);
    tally_->record_one({hit ? std::min(answer.caches, last_level) : Service::origin, answer.hops,
                        hit ? hops_to_origin - std::min(hops_to_origin, answer.hops) : 0,
                        round_trip + 2 * network_.access_delay()},
                       request);
    tally_->detour_hops +=
        (hit ? std::max(answer.hops, hops_to_origin) : answer.hops) - std::uint64_t{hops_to_origin};
    widen_span(request.time, round_trip);
    if (!hit) {
        if (answer.is_shared) tally_->series.at(request.time).aggregated += {1, request.size};
        return;
    }
    ++tally_->nodes[answer.server].hits;
    if (answer.is_shared) arrived(answer.server, request);
    if (answer.is_shared || !spec_.goes_by_events()) served(answer.server, {&request, 1});
    // Under instant timing, tiers count their own hits.
    if (spec_.goes_by_events() && tally_->tiers_per_node > 0 &&
        !spec_.caches[answer.server].tiers.empty())
        ++tally_->tiers[answer.server * tally_->tiers_per_node + answer.tier].hits;
}

void Recorder::answered_at_once(NodeId node, Messages requests, std::uint32_t hops_to_origin) {
    tally_->record({0, 0, hops_to_origin, 2 * network_.access_delay()}, requests);
    widen_span(requests.front().time, Time{0});
    widen_span(requests.back().time, Time{0});
    tally_->nodes[node].hits += requests.size();
}

void Recorder::pushed(NodeId node, const Access& version) {
    const OriginId origin = origin_of_(version.object);
    renewed(node, version.size, routes_.next_hop(node, origin).hops);
    pass_to_origin(node, origin, {}, version.size);
    sent_unasked(version.time, version.size, false);
}

void Recorder::pass_to_origin(NodeId node, OriginId origin, Messages requests, Wide bytes) {
    const NodeId last = network_.origins()[origin];
    while (node != no_node && node != last) {
        const Routes::NextHop route = routes_.next_hop(node, origin);
        arrived(node, requests.size(), requests);
        carried(reverse_of(route.arc), bytes);
        node = route.next;
    }
    if (last != no_node) arrived(last, requests.size(), requests);
}

void Recorder::changed(NodeId node, const Usage& measured, std::uint64_t peak_in_warmup) {
    tally_->nodes[node].insertions += measured.insertions;
    tally_->nodes[node].evictions += measured.evictions;
    rewritten(node, measured.written);
    tally_->nodes[node].peak_used += measured.peak;
    dataset("nodes/peak_in_warmup", {network_.size()})[node] += peak_in_warmup;
    for (std::size_t tier = 0; tier < measured.tiers.size(); ++tier)
        tally_->tiers[node * tally_->tiers_per_node + tier] += measured.tiers[tier];
    if (!spec_.workload.trace) return;
    dataset("trace/refetched_bytes", {network_.tree_levels()})[network_.level_of(node)] +=
        measured.outgrown.refetched;
    dataset("trace/overserved_bytes")[0] += measured.outgrown.overserved;
}

void Recorder::holds(NodeId node, Cache& cache) {
    cache.for_each_entry(Walk::any, [&](Entry entry) {
        copies(entry.object, 1);
        if (!counts_classes()) return;
        holds(std::min<std::size_t>(network_.level_of(node), levels() - 1), entry.object,
              spec_.caches[node].capacity.weight(entry.size));
    });
}

void Recorder::add_to_series(const std::string& path, std::uint64_t step, std::uint64_t value) {
    if (value == 0) return;
    std::vector<std::uint64_t>& series = tally_->extras[path].values;
    if (series.size() <= step) series.resize(step + 1);
    series[step] += value;
}

}  // namespace cachenet
