#include "results/tally.hpp"

#include <numeric>

namespace cachenet {
namespace {

template <class List>
void add_each(List& sums, const List& more) {
    if (sums.size() < more.size()) sums.resize(more.size());
    // To add a zero would take a page of memory for it.
    for (std::size_t i = 0; i < more.size(); ++i) {
        if (!is_zero(more[i])) sums[i] += more[i];
    }
}

void add_counts(ValidationCounts& sums, const ValidationCounts& more) {
    add_each(sums.table, more.table);
    add_each(sums.by_class, more.by_class);
    add_each(sums.by_node, more.by_node);
    add_each(sums.cold_until, more.cold_until);
    sums.by_hour.merge(more.by_hour);
    sums.bytes += more.bytes;
    sums.agreeing_bytes += more.agreeing_bytes;
    sums.cold_requests += more.cold_requests;
    sums.unknown_requests += more.unknown_requests;
    sums.disagreements.merge(more.disagreements);
}

}  // namespace

Wide Tally::record(const Service& service, Messages requests) {
    if (requests.empty()) return 0;
    const std::size_t row = row_of(service);
    if (ranks.size() > 0) {
        const RankBins bins = ranks;
        std::uint64_t* const counts = &by_rank[row * bins.size()];
        for (const Message& request : requests) ++counts[bins.of(rank_of(request.object))];
    }
    if (classes > 0) {
        for (const Message& request : requests) {
            by_class[row * classes + class_of(request.object)] += {1, request.size};
        }
    }
    const bool hit = service.level != Service::origin;
    if (!hit && !largest_objects.empty()) {
        for (const Message& request : requests) check_size(request);
    }
    if (tracks_span) extend_span(requests.front().time, requests.back().time);
    Wide bytes = 0;
    series.spread(requests, [&](Step& step, Messages some) {
        const Served amount{some.size(), bytes_of(some)};
        (hit ? step.hits : step.misses) += amount;
        bytes += amount.bytes;
    });
    add(service, {requests.size(), bytes});
    attribute(service, requests, bytes);
    return bytes;
}

void Tally::attribute(const Service& service, Messages requests, Wide bytes) {
    const Traffic one = Traffic::of(service, {1, 0});
    if (classes > 0) {
        for (const Message& request : requests)
            attribute(request, Traffic::of(service, {1, request.size}));
        return;
    }
    // An edge's own batch has only one requester.
    const NodeId first = requests.front().node;
    if (std::ranges::all_of(requests, [=](const Message& other) { return other.node == first; })) {
        by_requester[first] += Traffic::of(service, {requests.size(), bytes});
        return;
    }
    for (const Message& request : requests) {
        Traffic& traffic = by_requester[request.node];
        ++traffic.requests;
        traffic.bytes += request.size;
        traffic.delay += one.delay;
        if (one.hits > 0) {
            ++traffic.hits;
            traffic.hit_bytes += request.size;
        } else {
            traffic.origin_bytes += request.size;
        }
    }
}

void Tally::record_failure(const Message& request) {
    series.at(request.time);  // The series of the requests must have its step.
    http.value().failed.at(request.time) += {1, request.size};
    attribute(request, {.requests = 1, .failed = 1, .bytes = request.size});
    if (ranks.size() > 0) ++failed_by_rank[ranks.of(rank_of(request.object))];
    if (classes > 0) failed_by_class[class_of(request.object)] += {1, request.size};
}

std::span<std::uint64_t> Tally::extra(const std::string& path, std::vector<std::uint64_t> shape) {
    Extra& dataset = extras[path];
    dataset.values.resize(
        std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies<>{}));
    dataset.shape = std::move(shape);
    return dataset.values;
}

void Tally::merge(const Tally& other) {
    add_each(served, other.served);
    add_each(by_class, other.by_class);
    add_each(held, other.held);
    add_each(by_rank, other.by_rank);
    add_each(failed_by_rank, other.failed_by_rank);
    add_each(failed_by_class, other.failed_by_class);
    add_each(by_latency, other.by_latency);
    delay += other.delay;
    bytes_moved += other.bytes_moved;
    updates += other.updates;
    hops += other.hops;
    hops_saved += other.hops_saved;
    detour_hops += other.detour_hops;
    request_detour_hops += other.request_detour_hops;
    copies += other.copies;
    objects_held.merge(other.objects_held);
    series.merge(other.series);
    unasked.merge(other.unasked);
    for (std::size_t node = 0; node < node_series.size(); ++node)
        node_series[node].merge(other.node_series[node]);
    for (std::size_t i = 0; i < shard_series.size(); ++i)
        shard_series[i].merge(other.shard_series[i]);
    add_each(by_requester, other.by_requester);
    for (std::size_t i = 0; i < classes; ++i) class_series[i].merge(other.class_series[i]);
    oversized += other.oversized;
    add_each(nodes, other.nodes);
    add_each(link_bytes, other.link_bytes);
    add_each(tiers, other.tiers);
    add_each(tier_queues, other.tier_queues);
    add_each(link_queues, other.link_queues);
    add_each(aggregated, other.aggregated);
    add_each(aggregated_hits, other.aggregated_hits);
    if (http && other.http) {
        add_each(http->nodes, other.http->nodes);
        http->failed.merge(other.http->failed);
        add_each(http->misses, other.http->misses);
        for (const auto& [object, load] : other.http->heavy_hitters)
            http->heavy_hitters[object] += load;
        http->most_uncounted += other.http->most_uncounted;
    }
    if (validation && other.validation) add_counts(*validation, *other.validation);
    span = {std::min(span.first_request, other.span.first_request),
            std::max(span.last_request, other.span.last_request),
            std::max(span.last_answer, other.span.last_answer)};
    for (const auto& [path, more] : other.extras) {
        extras[path].shape = std::max(extras[path].shape, more.shape);
        add_each(extras[path].values, more.values);
    }
}

}  // namespace cachenet
