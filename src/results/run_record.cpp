#include "results/run_record.hpp"

#include <algorithm>
#include <numeric>

#include "results/columns.hpp"
#include "results/series_record.hpp"

namespace cachenet {
namespace {

using namespace columns;

template <class Counts>
void add_summary(const Counts& tally, Datasets& out) {
    using Served = typename Counts::Served;
    const std::span levels(tally.served.data(), tally.served.size() - 1);
    const Served& origin = tally.served.back();
    Served hits;
    for (const Served& level : levels) hits += level;
    Served all = hits;
    all += origin;
    typename Counts::Node nodes;
    for (const auto& node : tally.nodes) {
        nodes.insertions += node.insertions;
        nodes.evictions += node.evictions;
    }
    out["summary/requests"] = scalar(all.requests);
    out["summary/hits"] = scalar(hits.requests);
    out["summary/origin_requests"] = scalar(origin.requests);
    out["summary/bytes"] = scalar(all.bytes);
    out["summary/hit_bytes"] = scalar(hits.bytes);
    out["summary/hit_ratio"] = scalar(ratio(hits.requests, all.requests));
    out["summary/byte_hit_ratio"] = scalar(ratio(hits.bytes, all.bytes));
    out["summary/mean_latency"] = scalar(ratio(tally.delay, all.requests) / 1e9);
    out["summary/total_delay"] = scalar(static_cast<double>(tally.delay) / 1e9);
    out["summary/mean_hops"] = scalar(ratio(tally.hops, all.requests));
    out["summary/mean_hops_saved"] = scalar(ratio(tally.hops_saved, all.requests));
    out["summary/insertions"] = scalar(nodes.insertions);
    out["summary/evictions"] = scalar(nodes.evictions);
    out["summary/penalty"] = scalar(0.0);  // Unless there are tiers.
    out["levels/hits"] = column(levels, &Served::requests);
    out["levels/hit_bytes"] = column(levels, &Served::bytes);
}

template <class Counts>
void add_nodes(const Counts& tally, const Legend& legend, Datasets& out) {
    using Node = typename Counts::Node;
    const std::vector<Capacity>& capacities = legend.capacities;
    out["nodes/name"] = list(legend.network.names());
    out["nodes/capacity"] = column(capacities, &Capacity::amount);
    out["nodes/capacity_in_bytes"] = column(
        capacities, [](Capacity capacity) -> std::uint64_t { return capacity.in_bytes() ? 1 : 0; });
    out["nodes/requests"] = column(tally.nodes, &Node::requests);
    out["nodes/hits"] = column(tally.nodes, &Node::hits);
    out["nodes/insertions"] = column(tally.nodes, &Node::insertions);
    out["nodes/evictions"] = column(tally.nodes, &Node::evictions);
    out["nodes/peak_used"] = column(tally.nodes, &Node::peak_used);
}

void add_links(const auto& tally, const Network& network, Datasets& out) {
    std::vector<std::int64_t> sources;
    std::vector<std::int64_t> targets;
    for (const Link& link : network.links()) {
        const std::int64_t b = link.b == no_node ? -1 : std::int64_t{link.b};
        sources.insert(sources.end(), {link.a, b});
        targets.insert(targets.end(), {b, link.a});
    }
    out["links/source"] = list(std::move(sources));
    out["links/target"] = list(std::move(targets));
    out["links/bytes"] = column(tally.link_bytes, std::identity{});
}

void add_objects(const auto& tally, Datasets& out) {
    const std::size_t bins = tally.ranks.size();
    if (bins == 0) return;
    std::vector<std::uint64_t> first_ranks(bins);
    auto requests = tally.failed_by_rank;
    requests.resize(bins);
    for (std::size_t bin = 0; bin < bins; ++bin) first_ranks[bin] = tally.ranks.first_rank(bin);
    for (std::size_t i = 0; i < tally.by_rank.size(); ++i) requests[i % bins] += tally.by_rank[i];
    out["objects/first_rank"] = list(std::move(first_ranks));
    out["objects/requests"] = list(std::move(requests));
    out["objects/hits"] = {{tally.served.size() - 1, bins},
                           std::vector(tally.by_rank.begin(), tally.by_rank.end() - bins)};
}

template <class Counts>
void add_classes(const Counts& tally, const std::vector<std::string>& names, Datasets& out) {
    using Served = typename Counts::Served;
    const std::size_t classes = names.size();
    if (classes == 0) return;
    std::vector<Served> all = tally.failed_by_class;
    all.resize(classes);
    for (std::size_t i = 0; i < tally.by_class.size(); ++i) all[i % classes] += tally.by_class[i];
    std::vector<double> occupancy;
    for (auto level = tally.held.begin(); level != tally.held.end(); level += classes) {
        const auto whole = static_cast<double>(std::reduce(level, level + classes));
        for (std::size_t i = 0; i < classes; ++i) occupancy.push_back(ratio(level[i], whole));
    }
    const std::span hits(tally.by_class.data(), tally.held.size());
    const std::vector<std::uint64_t> by_level{hits.size() / classes, classes};
    out["classes/name"] = list(names);
    out["classes/requests"] = column(all, &Served::requests);
    out["classes/bytes"] = column(all, &Served::bytes);
    out["classes/hits"] = {by_level, column(hits, &Served::requests).values};
    out["classes/hit_bytes"] = {by_level, column(hits, &Served::bytes).values};
    out["classes/occupancy"] = {by_level, std::move(occupancy)};
}

void add_latency(const auto& tally, Datasets& out) {
    std::vector<std::uint32_t> bins;
    for (std::uint32_t bin = 0; bin < tally.by_latency.size(); ++bin) {
        if (tally.by_latency[bin] > 0) bins.push_back(bin);
    }
    out["latency/upper_edge"] = column(bins, latency_bin_edge);
    out["latency/count"] = column(bins, [&](std::uint32_t bin) { return tally.by_latency[bin]; });
    const double all = std::accumulate(tally.by_latency.begin(), tally.by_latency.end(), 0.0);
    for (const int percent : {50, 90, 95, 99}) {
        double so_far = 0;
        const auto reaches = [&](std::uint32_t bin) {
            return 100 * (so_far += tally.by_latency[bin]) >= percent * all;
        };
        const auto bin = std::find_if(bins.begin(), bins.end(), reaches);
        out["summary/latency_p" + std::to_string(percent)] =
            scalar(bin == bins.end() ? 0 : latency_bin_edge(*bin));
    }
}

void add_tiers(const Tally& tally, const Legend& legend, Datasets& out) {
    if (tally.tiers.empty()) return;
    const std::vector<std::uint64_t> shape{tally.nodes.size(), tally.tiers_per_node};
    out["tiers/hits"] = {shape, column(tally.tiers, &TierCounts::hits).values};
    out["tiers/insertions"] = {shape, column(tally.tiers, &TierCounts::insertions).values};
    out["tiers/evictions"] = {shape, column(tally.tiers, &TierCounts::evictions).values};
    out["tiers/bytes_written"] = {shape, column(tally.tiers, &TierCounts::written).values};
    double penalty = 0;
    for (std::size_t node = 0; node < legend.tiers.size(); ++node) {
        const TierCounts* counts = &tally.tiers[node * tally.tiers_per_node];
        for (const Tier& tier : legend.tiers[node]) {
            penalty += tier.admit_cost * static_cast<double>(counts->insertions) +
                       tier.evict_cost * static_cast<double>(counts->evictions);
            ++counts;
        }
    }
    out["summary/penalty"] = scalar(penalty);
}

void add_queues(const Tally& tally, const Legend& legend, Datasets& out) {
    if (tally.aggregated.empty()) return;
    const Time issuing = legend.measured_time.value_or(
        std::max(tally.span.last_request - tally.span.first_request, Time{0}));
    const auto use = [&](const Tally::QueueCounts& queue) {
        return ratio(queue.busy, issuing.count());
    };
    out["links/utilisation"] = column(tally.link_queues, use);
    out["links/peak_queue"] = column(tally.link_queues, &Tally::QueueCounts::peak);
    out["nodes/aggregated"] = column(tally.aggregated, std::identity{});
    out["nodes/aggregated_hits"] = column(tally.aggregated_hits, std::identity{});
    out["summary/aggregated"] =
        scalar(std::accumulate(tally.aggregated.begin(), tally.aggregated.end(), std::uint64_t{0}));
    if (tally.tiers.empty()) return;
    const std::vector<std::uint64_t> shape{tally.nodes.size(), tally.tiers_per_node};
    out["tiers/utilisation"] = {shape, column(tally.tier_queues, use).values};
    out["tiers/peak_queue"] = {shape, column(tally.tier_queues, &Tally::QueueCounts::peak).values};
}

/// What papers on information-centric networks compare strategies by.
void add_network_figures(const Tally& tally, Datasets& out) {
    const auto signed_sum = [](std::uint64_t sum) {
        return static_cast<double>(static_cast<std::int64_t>(sum));
    };
    const auto hops = static_cast<double>(tally.hops);
    out["summary/path_stretch"] =
        scalar(ratio(hops + signed_sum(tally.request_detour_hops) / 2,
                     hops + static_cast<double>(tally.hops_saved) - signed_sum(tally.detour_hops)));
    Wide all = 0;
    Wide most = 0;
    for (std::size_t arc = 0; arc < tally.link_bytes.size(); arc += 2) {
        all += tally.link_bytes[arc] + tally.link_bytes[arc + 1];
        most = std::max(most, tally.link_bytes[arc] + tally.link_bytes[arc + 1]);
    }
    out["summary/mean_link_load"] = scalar(ratio(all, tally.link_bytes.size() / 2));
    out["summary/max_link_load"] = scalar(most);
    out["summary/copies"] = scalar(tally.copies);
    out["summary/distinct_objects"] = scalar(std::min(tally.objects_held.estimate(), tally.copies));
}

Datasets common_datasets(const auto& totals, const Legend& legend) {
    Datasets out;
    add_summary(totals, out);
    add_nodes(totals, legend, out);
    add_links(totals, legend.network, out);
    add_objects(totals, out);
    add_classes(totals, legend.class_names, out);
    add_latency(totals, out);
    return out;
}

}  // namespace

std::vector<double> reals_in(const Datasets& datasets, const std::string& name) {
    const auto found = datasets.find(name);
    if (found == datasets.end()) return {};
    if (const auto* counts = std::get_if<std::vector<std::uint64_t>>(&found->second.values))
        return {counts->begin(), counts->end()};
    return std::get<std::vector<double>>(found->second.values);
}

double real_in(const Datasets& datasets, const std::string& name) {
    const std::vector<double> values = reals_in(datasets, name);
    return values.empty() ? 0 : values.front();
}

std::vector<std::string> texts_in(const Datasets& datasets, const std::string& name) {
    const auto found = datasets.find(name);
    if (found == datasets.end()) return {};
    return std::get<std::vector<std::string>>(found->second.values);
}

Datasets datasets_of(const Tally& tally, const Legend& legend) {
    Datasets out = common_datasets(tally, legend);
    out["nodes/lookups"] = column(tally.nodes, &Tally::Node::lookups);
    add_series(tally, out);
    out["summary/oversized_requests"] = scalar(tally.oversized.requests);
    out["summary/oversized_bytes"] = scalar(tally.oversized.bytes);
    add_tiers(tally, legend, out);
    add_queues(tally, legend, out);
    add_http(tally, out);
    add_breakdowns(tally, legend, out);
    if (tally.validation) add_validation(*tally.validation, legend, out);
    add_network_figures(tally, out);
    for (const auto& [path, extra] : tally.extras) out[path] = {extra.shape, extra.values};
    return out;
}

void add_traffic(const Tally& tally, Datasets& out) {
    out["summary/updates"] = out["cloud/updates"] = scalar(tally.updates);
    out["summary/traffic_bytes"] = out["cloud/traffic_bytes"] = scalar(tally.bytes_moved);
}

Datasets datasets_of(const Expectation& expectation, const Legend& legend) {
    Datasets out = common_datasets(expectation, legend);
    out.erase("nodes/peak_used");
    out["summary/origin_fetches"] = scalar(expectation.served.back().requests);
    out["summary/origin_bytes"] = scalar(expectation.served.back().bytes);
    if (expectation.classes > 0) {
        out["classes/origin_bytes"] = column(
            std::span(expectation.by_class).last(expectation.classes), &Expectation::Served::bytes);
    }
    return out;
}

}  // namespace cachenet
