#include "results/run_record.hpp"

#include <algorithm>
#include <functional>

namespace cachenet {
namespace {

using hdf5::Array;

template <class T>
Array list(std::vector<T> values) {
    return {{values.size()}, std::move(values)};
}

/// Exact integers, unless one needs more than 64 bits.
Array list(const std::vector<Wide>& values) {
    const bool fits =
        std::all_of(values.begin(), values.end(), [](Wide v) { return v >> 64 == 0; });
    return fits ? list(std::vector<std::uint64_t>(values.begin(), values.end()))
                : list(std::vector<double>(values.begin(), values.end()));
}

template <class T>
Array scalar(T value) {
    return {{}, list(std::vector<T>{value}).values};
}

/// The list of `get(row)` for each row.
Array column(const auto& rows, const auto& get) {
    std::vector<std::decay_t<decltype(std::invoke(get, *rows.begin()))>> values;
    values.reserve(rows.size());
    for (const auto& row : rows) values.push_back(std::invoke(get, row));
    return list(std::move(values));
}

double ratio(Wide part, Wide whole) {
    return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

void add_summary(const Tally& tally, Datasets& out) {
    Tally::Served all;
    for (const Tally::Served& row : tally.served) {
        all.requests += row.requests;
        all.bytes += row.bytes;
    }
    const Tally::Served& origin = tally.served.back();
    NodeCounts nodes;
    for (const NodeCounts& node : tally.nodes) {
        nodes.insertions += node.insertions;
        nodes.evictions += node.evictions;
    }
    out["summary/requests"] = scalar(all.requests);
    out["summary/hits"] = scalar(all.requests - origin.requests);
    out["summary/origin_requests"] = scalar(origin.requests);
    out["summary/bytes"] = scalar(all.bytes);
    out["summary/hit_bytes"] = scalar(all.bytes - origin.bytes);
    out["summary/hit_ratio"] = scalar(ratio(all.requests - origin.requests, all.requests));
    out["summary/byte_hit_ratio"] = scalar(ratio(all.bytes - origin.bytes, all.bytes));
    out["summary/mean_latency"] = scalar(ratio(tally.delay, all.requests) / 1e9);
    out["summary/total_delay"] = scalar(static_cast<double>(tally.delay) / 1e9);
    out["summary/mean_hops"] = scalar(ratio(tally.hops, all.requests));
    out["summary/mean_hops_saved"] = scalar(ratio(tally.hops_saved, all.requests));
    out["summary/insertions"] = scalar(nodes.insertions);
    out["summary/evictions"] = scalar(nodes.evictions);
    out["summary/penalty"] = scalar(0.0);  // Only tiers have costs.
    const std::span levels(tally.served.data(), tally.served.size() - 1);
    out["levels/hits"] = column(levels, &Tally::Served::requests);
}

void add_nodes(const Tally& tally, const Network& network, const std::vector<Capacity>& capacities,
               Datasets& out) {
    out["nodes/name"] = list(network.names());
    out["nodes/capacity"] = column(capacities, &Capacity::amount);
    out["nodes/capacity_in_bytes"] = column(
        capacities, [](Capacity capacity) -> std::uint64_t { return capacity.in_bytes() ? 1 : 0; });
    out["nodes/requests"] = column(tally.nodes, &NodeCounts::requests);
    out["nodes/hits"] = column(tally.nodes, &NodeCounts::hits);
    out["nodes/insertions"] = column(tally.nodes, &NodeCounts::insertions);
    out["nodes/evictions"] = column(tally.nodes, &NodeCounts::evictions);
    out["nodes/peak_used"] = column(tally.nodes, &NodeCounts::peak_used);
}

void add_links(const Tally& tally, const Network& network, Datasets& out) {
    std::vector<std::int64_t> sources;
    std::vector<std::int64_t> targets;
    for (const Link& link : network.links()) {
        const std::int64_t b = link.b == no_node ? -1 : std::int64_t{link.b};
        sources.insert(sources.end(), {link.a, b});
        targets.insert(targets.end(), {b, link.a});
    }
    out["links/source"] = list(std::move(sources));
    out["links/target"] = list(std::move(targets));
    out["links/bytes"] = list(tally.link_bytes);
}

void add_objects(const Tally& tally, Datasets& out) {
    const std::size_t bins = tally.ranks.size();
    if (bins == 0) return;
    std::vector<std::uint64_t> first_ranks(bins);
    std::vector<std::uint64_t> requests(bins);
    for (std::size_t bin = 0; bin < bins; ++bin) first_ranks[bin] = tally.ranks.first_rank(bin);
    for (std::size_t i = 0; i < tally.by_rank.size(); ++i) requests[i % bins] += tally.by_rank[i];
    out["objects/first_rank"] = list(std::move(first_ranks));
    out["objects/requests"] = list(std::move(requests));
    out["objects/hits"] = {{tally.served.size() - 1, bins},
                           std::vector(tally.by_rank.begin(), tally.by_rank.end() - bins)};
}

void add_latency(const Tally& tally, Datasets& out) {
    std::vector<std::uint32_t> bins;
    for (std::uint32_t bin = 0; bin < tally.by_latency.size(); ++bin) {
        if (tally.by_latency[bin] > 0) bins.push_back(bin);
    }
    out["latency/upper_edge"] = column(bins, latency_bin_edge);
    out["latency/count"] = column(bins, [&](std::uint32_t bin) { return tally.by_latency[bin]; });
}

void add_series(const Series& series, Datasets& out) {
    std::vector<double> times(series.steps().size());
    for (std::size_t i = 0; i < times.size(); ++i) times[i] = in_seconds(series.start_of(i));
    out["series/time"] = list(std::move(times));
    out["series/requests"] = column(series.steps(), &Series::Step::requests);
    out["series/hits"] = column(series.steps(), &Series::Step::hits);
}

}  // namespace

Datasets datasets_of(const Tally& tally, const Network& network,
                     const std::vector<Capacity>& capacities) {
    Datasets out;
    add_summary(tally, out);
    add_nodes(tally, network, capacities, out);
    add_links(tally, network, out);
    add_objects(tally, out);
    add_latency(tally, out);
    add_series(tally.series, out);
    for (const auto& [path, extra] : tally.extras) out[path] = {extra.shape, extra.values};
    return out;
}

}  // namespace cachenet
