#pragma once

#include <map>

#include "spec/run_spec.hpp"

/// Estimates by which entities are spread over ranks. They bear on speed, never on results.
namespace cachenet {

/// Rough nanoseconds per request, from profiles of the benchmark's tree.
namespace cost {
inline constexpr double drawing = 12;
inline constexpr double reading = 10;
inline constexpr double parsing = 300;  ///< A line of a web log is parsed.
inline constexpr double edge_lookup = 38;
inline constexpr double inner_lookup = 45;  ///< This includes merging the misses from below.
inline constexpr double dispatching = 10;   ///< A hub merges a request and sends it on.
inline constexpr double ordering = 85;      ///< An edge updates the order of its BIG cache.
inline constexpr double holding = 80;       ///< A node above follows a BIG cache's swap.
inline constexpr double planning = 40;      ///< Allotments are made from measured popularity.
inline constexpr double timed_visit = 200;  ///< A request and its response pass a forwarder.
inline constexpr double publishing = 4;
inline constexpr double cooperating = 150;  ///< Peers consult each other.
}  // namespace cost

/// Returns the share of all requests that are made at `node`.
double request_share(const RunSpec& spec, NodeId node);

/// Returns the share of all requests that reach each node, if every node passes on the share
/// `passed_on`.
std::vector<double> request_flows(const RunSpec& spec, double passed_on);

/// Returns the work of each node, under a strategy that works only where a request is made.
std::vector<double> work_at_requesters(const RunSpec& spec, double per_request);

/// About how many objects fill `capacity`, or the whole catalogue if that is less.
double objects_in(const Workload& workload, Capacity capacity);

/// Returns how many objects to size a table for. It is 0 where sizes vary, as a guess could be far
/// too large.
std::size_t expected_count(const Workload& workload, Capacity capacity);

class MissEstimator {
public:
    explicit MissEstimator(const Workload& workload) : workload_(workload) {}

    /// The share of `node`'s requests that an LRU cache of `objects` objects would miss.
    double miss_ratio(NodeId node, double objects);

private:
    const Workload& workload_;
    std::map<std::pair<const Mix*, double>, double> known_;
};

}  // namespace cachenet
