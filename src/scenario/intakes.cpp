#include "scenario/cache_fill.hpp"

#include <cmath>

#include "protocol/costs.hpp"
#include "protocol/node_cache.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

/// How many distinct objects there are in a share of the run's requests. It has a point for each
/// halving of the requests, with powers between them.
class DistinctObjects {
public:
    DistinctObjects(const RunSpec& spec, TraceObjects objects)
        : requests_(spec.workload.all_requests()) {
        const Workload& workload = spec.workload;
        if (workload.trace) {
            if (objects == TraceObjects::counted) count(workload);
            return;
        }
        const Demand& first = workload.demands[spec.network.requesters().front()];
        const auto differs = [&](const Demand& one) {
            return one.mix && (one.own_ranking || one.mix != first.mix);
        };
        if (workload.reshuffle || std::ranges::any_of(workload.demands, differs)) return;
        for (double requests = requests_; requests > 1; requests /= 2) {
            double& distinct = known_[requests];
            for (const auto [probability, count] : first.mix->terms())
                distinct -= count * std::expm1(-probability * requests);
        }
    }

    double requests_in(double share) const { return share * requests_; }

    double in(double share) const {
        const double requests = requests_in(share);
        const auto above = known_.lower_bound(requests);
        if (above == known_.end()) return known_.empty() ? requests : known_.rbegin()->second;
        if (above == known_.begin()) return std::min(requests, above->second);
        const auto [fewer, objects] = *std::prev(above);
        return objects * std::pow(above->second / objects,
                                  std::log(requests / fewer) / std::log(above->first / fewer));
    }

private:
    void count(const Workload& workload) {
        TraceStream stream(workload);
        MessageBuffer requests;
        double records = 0;
        for (double next = 1; !stream.at_end(); requests.clear()) {
            stream.read(4096, requests);
            records += static_cast<double>(requests.size());
            if (records < next && !stream.at_end()) continue;
            known_[records] = static_cast<double>(stream.facts().distinct_objects);
            next = 2 * records;
        }
        requests_ = records;
    }

    double requests_;
    std::map<double, double> known_;
};

/// Of a full cache's memory. See `next_table_size`. `written` is how far into its entries it has
/// come.
double share_allocated(double held, double expected, double written, double full_bytes) {
    constexpr double in_index = 0.4;
    constexpr double paged_in_when_used = 3e6;
    double step = 1;
    while (step / 4 * expected > 1.02 * held + 1) step /= 4;
    if (step * full_bytes < paged_in_when_used) return step;
    return in_index * step + (1 - in_index) * std::min(step, written / expected);
}

}  // namespace

std::vector<double> cache_memory(const RunSpec& spec, const Strategy& strategy,
                                 TraceObjects objects) {
    constexpr double worth_a_closer_look = 20e6;
    constexpr double most_per_object = 120;
    constexpr double overshoot = 1.3;  // Of a table that grows by halves.
    const Workload& workload = spec.workload;
    const auto is_open_ended = [&](const NodeCache& cache) {
        return workload.trace && cache.capacity.is_unlimited();
    };
    std::vector<double> bytes(spec.network.size());
    double full = 0;
    for (NodeId node = 0; node < bytes.size(); ++node)
        full += bytes[node] = strategy.memory_at(node);
    if (full < worth_a_closer_look && std::ranges::none_of(spec.caches.kinds(), is_open_ended))
        return bytes;

    const DistinctObjects distinct(spec, objects);
    const std::vector<double> flows = request_flows(spec, 1);
    for (NodeId node = 0; node < bytes.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        if (cache.policy.name == "static" && !workload.trace) continue;
        const double seen = distinct.in(flows[node]);
        if (is_open_ended(cache) && strategy.use_of(node).capacity) {
            const Capacity some{1000};
            if (objects == TraceObjects::counted)
                bytes[node] = memory_of(spec, node, {some, some}) * seen / some.amount;
            continue;
        }
        // An edge of `big` keeps the order of more objects than it holds.
        const double expected =
            std::max(objects_in(workload, cache.capacity), bytes[node] / most_per_object);
        if (expected == 0) continue;
        const double held = std::min(seen, expected);
        // The log of LRU has two places for each object, and each request takes one.
        const double written =
            cache.policy.name == "lru" ? distinct.requests_in(flows[node]) / 2 : held;
        if (strategy.needs().peers != nullptr) {
            bytes[node] *= held / expected;  // Most of it is statistics, which grow evenly.
            continue;
        }
        bytes[node] *= expected_count(workload, cache.capacity) == 0
                           ? overshoot * held / expected
                           : share_allocated(held, expected, written, bytes[node]);
    }
    return bytes;
}

}  // namespace cachenet
