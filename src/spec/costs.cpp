#include "spec/costs.hpp"

#include "analysis/che.hpp"

namespace cachenet {

double request_share(const RunSpec& spec, NodeId node) {
    if (spec.workload.trace) return 1 / static_cast<double>(spec.network.requesters().size());
    return spec.workload.demands[node].rate / spec.workload.rate;
}

std::vector<double> request_flows(const RunSpec& spec, double passed_on) {
    const Network& network = spec.network;
    const std::size_t samples = std::min<std::size_t>(network.origins().size(), 64);
    std::vector<NodeId> nodes = network.from_the_edges();
    std::vector<double> all(nodes.size());
    for (std::size_t sample = 0; sample < samples; ++sample) {
        const auto origin = static_cast<OriginId>(sample * network.origins().size() / samples);
        const std::vector<Route> routes = network.routes_to_origin(origin);
        if (samples > 1)
            std::ranges::sort(nodes, std::greater<>{},
                              [&](NodeId node) { return routes[node].hops; });
        std::vector<double> flows(nodes.size());
        for (const NodeId node : network.requesters())
            flows[node] = request_share(spec, node) / static_cast<double>(samples);
        for (const NodeId node : nodes) {
            all[node] += flows[node];
            if (const NodeId next = routes[node].next; next != no_node)
                flows[next] += passed_on * flows[node];
        }
    }
    return all;
}

std::vector<double> work_at_requesters(const RunSpec& spec, double per_request) {
    std::vector<double> work(spec.network.size());
    for (const NodeId node : spec.network.requesters())
        work[node] = per_request * request_share(spec, node);
    return work;
}

double objects_in(const Workload& workload, Capacity capacity) {
    const double objects =
        static_cast<double>(capacity.amount) / (capacity.in_bytes() ? workload.mean_size : 1);
    if (workload.trace)
        return capacity.is_unlimited() ? 0 : std::min(objects, 2 * workload.trace_records + 1e3);
    return std::min(objects, workload.catalogue());
}

std::size_t expected_count(const Workload& workload, Capacity capacity) {
    if (capacity.in_bytes() && !workload.one_size) return 0;
    return static_cast<std::size_t>(std::min(objects_in(workload, capacity), 2e9));
}

double MissEstimator::miss_ratio(NodeId node, double objects) {
    if (workload_.trace) return objects > 0 ? 0.6 : 1;  // Nothing is known before it is read.
    const Mix* mix = workload_.demands[node].mix.get();
    const auto [entry, is_new] = known_.try_emplace({mix, objects});
    if (is_new) {
        entry->second = std::max(0.0, 1 - estimate_lru(mix->terms(), objects).hit_ratio);
    }
    return entry->second;
}

}  // namespace cachenet
