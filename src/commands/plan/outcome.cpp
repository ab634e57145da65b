#include "commands/plan/outcome.hpp"

#include "core/units.hpp"
#include "results/columns.hpp"

namespace cachenet::planning {
namespace {

std::size_t position_of_most(std::span<const double> values) {
    return std::ranges::max_element(values) - values.begin();
}

void add_requesters(const Datasets& datasets, const Network& network, Outcome& outcome) {
    const auto read = [&](const std::string& name) {
        return reals_in(datasets, "requesters/" + name);
    };
    const std::vector<double> requests = read("requests");
    const std::vector<double> hits = read("hits");
    const std::vector<double> bytes = read("bytes");
    const std::vector<double> hit_bytes = read("hit_bytes");
    const std::vector<double> origin_bytes = read("origin_bytes");
    for (std::size_t row = 0; row < requests.size(); ++row) {
        NodeOutcome& own = outcome.nodes[network.requesters()[row]];
        own.misses = columns::ratio(requests[row] - hits[row], outcome.requests);
        own.byte_misses = columns::ratio(bytes[row] - hit_bytes[row], outcome.bytes);
        own.share_of_origin_bytes =
            columns::ratio(origin_bytes[row], real_in(datasets, "summary/origin_bytes"));
    }
}

void add_nodes(const Datasets& datasets, const RunSpec& spec, const Targets& target,
               Outcome& outcome) {
    outcome.nodes.resize(spec.network.size());
    add_requesters(datasets, spec.network, outcome);
    for (const Requirement& one : target.requirements) {
        const std::vector<double> values =
            one.is_local() ? one.values_by_node(datasets, spec) : std::vector<double>{};
        for (NodeId node = 0; node < values.size(); ++node)
            outcome.nodes[node].strain =
                std::max(outcome.nodes[node].strain, one.strain_of(values[node]));
    }
    const std::vector<double> times = reals_in(datasets, "series/time");
    const std::vector<double> by_node = reals_in(datasets, "node_series/bytes");
    const std::vector<double> by_shard = reals_in(datasets, "shards/bytes");
    if (by_node.empty()) return;
    const auto peak_of = [&](std::span<const double> bytes) {
        return time_from_seconds(times[position_of_most(bytes)]).value_or(Time{0});
    };
    outcome.peak = peak_of(reals_in(datasets, "series/bytes"));
    std::span<const double> shards = by_shard;
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        NodeOutcome& own = outcome.nodes[node];
        own.peak = peak_of(std::span(by_node).subspan(node * times.size(), times.size()));
        own.servers = spec.caches[node].capacity.amount > 0 ? spec.caches[node].shards : 0;
        const std::size_t counted = shards.empty() ? 0 : spec.counted_shards(node);
        own.busiest_server = position_of_most(shards.first(counted));
        shards = shards.subspan(counted);
    }
}

}  // namespace

/// As for a curve, a sample's misses are scaled up, and all else is taken to hit at the edge.
Outcome outcome_of(const Datasets& datasets, const Variant& variant, const Targets& target,
                   const Sampling& sampling, bool has_failure) {
    const double sample = sampling.share;
    const auto summary = [&](const char* name) {
        return real_in(datasets, std::string("summary/") + name);
    };
    Outcome outcome{
        .requests = summary("requests"), .bytes = summary("bytes"), .warmup = summary("warmup")};
    const Outcome& whole = sample < 1 ? *sampling.whole : outcome;
    const auto share = [&](double part, double all) { return columns::ratio(part / sample, all); };
    const std::vector<double> edges = reals_in(datasets, "latency/upper_edge");
    const std::vector<double> counts = reals_in(datasets, "latency/count");
    double slow = summary("failed");
    for (std::size_t bin = 0; bin < edges.size(); ++bin)
        slow += edges[bin] > target.longest_latency * (1 + 1e-9) ? counts[bin] : 0;
    Figures& figures = outcome.figures;
    figures[misses] = share(outcome.requests - summary("hits"), whole.requests);
    figures[byte_misses] = share(outcome.bytes - summary("hit_bytes"), whole.bytes);
    figures[late] = share(slow, whole.requests);
    figures[peak_rate] = datasets.contains("summary/origin_peak_rate")
                             ? summary("origin_peak_rate") / sample
                             : share(summary("origin_bytes"), summary("duration"));
    figures[latency] = summary("mean_latency");
    figures[traffic_cost] = (summary("cost_egress") + summary("cost_transit")) / sample;
    figures[cost] = figures[traffic_cost] + summary("cost_storage") + summary("cost_sites") +
                    summary("cost_servers");
    const Network& network = variant.spec().network;
    const std::vector<double> peaks = reals_in(datasets, "nodes/peak_used");
    outcome.most_held.resize(network.tree_levels());
    for (NodeId node = 0; node < peaks.size(); ++node) {
        double& most = outcome.most_held[network.level_of(node)];
        most = std::max(most, peaks[node]);
    }
    for (const Requirement& one : target.requirements) {
        const double value =
            outcome.values.emplace_back(one.value_in(datasets, variant.spec(), sample));
        if (has_failure || !figure_of(one))
            figures[strain] = std::max(figures[strain], one.strain_of(value));
    }
    if (sample == 1 && target.needs_nodes) add_nodes(datasets, variant.spec(), target, outcome);
    return outcome;
}

Outcome swamped(Outcome other, const Targets& target) {
    for (std::size_t i = 0; i < figure_count; ++i)
        other.figures[i] = i <= late ? 1 : 10 * other.figures[i];
    other.figures[strain] += 10;
    for (std::size_t i = 0; i < other.values.size(); ++i) {
        const Requirement& one = target.requirements[i];
        other.values[i] = one.is_least() ? 0 : 10 * one.limit;
    }
    return other;
}

}  // namespace cachenet::planning
