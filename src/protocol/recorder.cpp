#include "protocol/recorder.hpp"

namespace cachenet {

Recorder::Recorder(const RunSpec& spec)
    : spec_(spec), network_(spec.network), origin_of_(spec.origin_choice()) {
    if (!network_.is_tree() || spec.timed) return;
    const Route& whole = network_.route(0);
    by_hops_left_.assign(whole.hops + 1, service_between(network_, whole, {}));
    for (NodeId node = 0; node != no_node; node = network_.route(node).next) {
        const Route& rest = network_.route(node);
        by_hops_left_[rest.hops] = service_between(network_, whole, rest);
    }
}

Wide Recorder::record(NodeId node, Messages requests, bool hit) {
    if (network_.is_tree())
        return tally_->record(service_at(node, requests.front(), hit), requests);
    for (const Message& request : requests) record_one(node, request, hit);
    return bytes_of(requests);
}

void Recorder::misses_to_origin(NodeId node, Messages requests) {
    if (requests.empty()) return;
    const Wide bytes = record(node, requests, false);
    if (network_.has_one_origin()) return pass_to_origin(node, 0, requests.size(), bytes);
    for (const Message& request : requests) fetched(node, request.entry());
}

void Recorder::answered(const Message& request, const Answer& answer, Time round_trip) {
    const bool hit = answer.server != no_node;
    const std::uint32_t whole = network_.route(request.node, origin_of_(request.object)).hops;
    // Another route than the shortest can have more caches on it.
    const auto last_level = static_cast<std::uint32_t>(tally_->served.size() - 2);
    tally_->record_one(
        {hit ? std::min(answer.caches, last_level) : Service::origin, answer.hops,
         hit ? whole - std::min(whole, answer.hops) : 0, round_trip + 2 * network_.access_delay()},
        request);
    Tally::Span& span = tally_->span;
    span = {std::min(span.first_request, request.time), std::max(span.last_request, request.time),
            std::max(span.last_answer, request.time + round_trip)};
    if (!hit) return;
    ++tally_->nodes[answer.server].hits;
    arrived(answer.server, answer.is_shared ? 1 : 0);
    // Under instant timing, tiers count their own hits.
    if (spec_.timed && tally_->tiers_per_node > 0 && !spec_.caches[answer.server].tiers.empty())
        ++tally_->tiers[answer.server * tally_->tiers_per_node + answer.tier].hits;
}

void Recorder::pushed(NodeId node, Entry version) {
    const OriginId origin = origin_of_(version.object);
    if (network_.route(node, origin).hops > 0) moved(version.size);
    pass_to_origin(node, origin, 0, version.size);
}

void Recorder::pass_to_origin(NodeId node, OriginId origin, std::uint64_t requests, Wide bytes) {
    const NodeId last = network_.origins()[origin];
    while (node != no_node && node != last) {
        const Route& route = network_.route(node, origin);
        misses(node, route, requests, bytes);
        node = route.next;
    }
    if (last != no_node) arrived(last, requests);
}

void Recorder::changed(NodeId node, const Tally::Node& counts, std::span<const TierCounts> tiers) {
    tally_->nodes[node].insertions += counts.insertions;
    tally_->nodes[node].evictions += counts.evictions;
    tally_->nodes[node].peak_used += counts.peak_used;
    for (std::size_t tier = 0; tier < tiers.size(); ++tier)
        tally_->tiers[node * tally_->tiers_per_node + tier] += tiers[tier];
}

void Recorder::holds(NodeId node, Cache& cache) {
    if (!counts_classes()) return;
    for (const Entry entry : cache.entries())
        holds(network_.level_of(node), entry.object,
              spec_.caches[node].capacity.weight(entry.size));
}

void Recorder::add_to_series(const std::string& path, std::uint64_t step, std::uint64_t value) {
    if (value == 0) return;
    std::vector<std::uint64_t>& series = tally_->extras[path].values;
    if (series.size() <= step) series.resize(step + 1);
    series[step] += value;
}

}  // namespace cachenet
