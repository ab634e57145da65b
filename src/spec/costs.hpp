#pragma once

#include <map>

#include "spec/run_spec.hpp"

/// Estimates by which entities are spread over ranks. They bear on speed, never on results.
namespace cachenet {

/// Rough nanoseconds per request, from profiles of the benchmark's tree.
namespace cost {
inline constexpr double drawing = 12;
inline constexpr double reading = 10;
inline constexpr double parsing = 300;  ///< Of a line of a web log.
inline constexpr double edge_lookup = 38;
inline constexpr double inner_lookup = 45;  ///< With merging.
inline constexpr double dealing = 10;       ///< At a hub, with merging.
inline constexpr double ordering = 85;      ///< Of a BIG cache at its edge.
inline constexpr double holding = 80;       ///< Of a BIG cache's swap at a node above.
inline constexpr double planning = 40;      ///< Of allotments from measured popularity.
inline constexpr double timed_visit = 200;  ///< Of a request and its answer at one node.
inline constexpr double publishing = 4;
inline constexpr double cooperating = 150;  ///< In a cloud.
}  // namespace cost

/// The share of all requests that are made at `node`.
double request_share(const RunSpec& spec, NodeId node);

/// By node: the share of all requests that reach it, if each node passes on so many of those it
/// gets.
std::vector<double> request_flows(const RunSpec& spec, double passed_on);

/// The entries that all pending-interest tables have at once while no cache hits, as at the start,
/// and no queue is long.
double pending_requests(const RunSpec& spec);

/// By node, for a strategy that works only where a request is made.
std::vector<double> work_at_requesters(const RunSpec& spec, double per_request);

/// About how many objects fill `capacity`, or the whole catalogue if that is less.
double objects_in(const Workload& workload, Capacity capacity);

/// The same for sizing a table; 0 where sizes vary, as a guess could be far too large.
std::size_t expected_count(const Workload& workload, Capacity capacity);

class MissEstimator {
public:
    explicit MissEstimator(const Workload& workload) : workload_(workload) {}

    /// The share of `node`'s requests that an LRU cache of so many objects would miss.
    double miss_ratio(NodeId node, double objects);

private:
    const Workload& workload_;
    std::map<std::pair<const Mix*, double>, double> known_;
};

}  // namespace cachenet
