#include "results/format.hpp"

namespace cachenet {
namespace {

constexpr std::string_view capacity_units = "objects, or bytes where capacity_in_bytes is 1";

constexpr DatasetInfo datasets[] = {
    {"summary/requests", "requests", "Measured requests"},
    {"summary/hits", "requests", "Requests served by a cache"},
    {"summary/origin_requests", "requests", "Requests served by the origin"},
    {"summary/bytes", "bytes", "Bytes requested"},
    {"summary/hit_bytes", "bytes", "Bytes served by a cache"},
    {"summary/hit_ratio", "1", "Hits over requests"},
    {"summary/byte_hit_ratio", "1", "Hit bytes over bytes"},
    {"summary/mean_latency", "s", "Mean round trip from the user to the server"},
    {"summary/latency_p50", "s", "The round trip that 50% of requests do not exceed"},
    {"summary/latency_p90", "s", "The round trip that 90% of requests do not exceed"},
    {"summary/latency_p95", "s", "The round trip that 95% of requests do not exceed"},
    {"summary/latency_p99", "s", "The round trip that 99% of requests do not exceed"},
    {"summary/total_delay", "s", "Sum of the round trips"},
    {"summary/mean_hops", "hops", "Mean links from the requesting node to the server"},
    {"summary/mean_hops_saved", "hops", "Mean links from the server to the origin"},
    {"summary/insertions", "objects", "Copies written to a node"},
    {"summary/evictions", "objects", "Copies removed from a node"},
    {"summary/penalty", "1", "Sum of the tiers' admission and eviction costs"},
    {"summary/aggregated", "requests", "Requests that waited for an object already on its way"},
    {"summary/target_reached", "1", "1 if some capacity reaches the target, else 0"},
    {"summary/target_capacity", "objects, or bytes where target_in_bytes is 1",
     "The least capacity of each cache at the target's level that reaches it"},
    {"summary/target_in_bytes", "1", "1 if that capacity counts bytes, 0 if it counts objects"},
    {"levels/hits", "requests", "Requests served by the first, second, ... cache on their path"},
    {"levels/hit_bytes", "bytes", "The bytes of those requests"},
    {"nodes/name", "", "The node's name"},
    {"nodes/capacity", capacity_units, "What the node can hold; 2^63 - 1 is unlimited"},
    {"nodes/capacity_in_bytes", "1", "1 if the capacity counts bytes, 0 if it counts objects"},
    {"nodes/requests", "requests", "Requests that reached the node"},
    {"nodes/hits", "requests", "Requests that its cache served"},
    {"nodes/insertions", "objects", "Copies written to it"},
    {"nodes/evictions", "objects", "Copies removed from it"},
    {"nodes/peak_used", capacity_units, "The most that it held"},
    {"nodes/aggregated", "requests", "Requests that waited there for an object on its way"},
    {"links/source", "", "The sending node's index in nodes; -1 is a tree's origin"},
    {"links/target", "", "The receiving node's index in nodes; -1 is a tree's origin"},
    {"links/bytes", "bytes", "Bytes of objects carried from source to target"},
    {"links/utilisation", "1", "Time at work over the time in which requests were made"},
    {"links/peak_queue", "objects", "The most that waited or were in service"},
    {"objects/first_rank", "", "The first rank of each bin, from 1"},
    {"objects/requests", "requests", "Requests for the objects of each bin"},
    {"objects/hits", "requests", "Hits by level and bin"},
    {"classes/name", "", "The class's name"},
    {"classes/requests", "requests", "Requests for each class"},
    {"classes/bytes", "bytes", "Bytes requested of each class"},
    {"classes/hits", "requests", "Hits by level and class"},
    {"classes/hit_bytes", "bytes", "Bytes served, by level and class"},
    {"classes/occupancy", "1", "Each class's share of what a level holds at the end"},
    {"latency/upper_edge", "s", "The longest round trip of each bin; empty bins are left out"},
    {"latency/count", "requests", "Requests in each bin"},
    {"series/time", "s", "The start of each step"},
    {"series/requests", "requests", "Requests made in each step"},
    {"series/hits", "requests", "Those of them that a cache served"},
    {"trace/records", "records", "Records replayed, warm-up included"},
    {"trace/distinct_objects", "objects", "Distinct objects in them; above 65,536 an estimate"},
    {"trace/sizes_missing", "records", "Records whose size was missing or 0, and taken as 1 byte"},
    {"big/pieces", "objects or bytes, as the capacities",
     "Piece sizes by edge and level at the end"},
    {"big/swaps", "objects", "Objects that moved from one piece to another"},
    {"distance/capacity", capacity_units,
     "The size of each node's list for each distance from 1, at the end"},
    {"tiers/hits", "requests", "Requests served, by node and tier"},
    {"tiers/insertions", "objects", "Copies written, by node and tier"},
    {"tiers/evictions", "objects", "Copies removed, by node and tier"},
    {"tiers/utilisation", "1", "Time at work over the time in which requests were made"},
    {"tiers/peak_queue", "objects", "The most reads and writes that waited or were in service"},
    {"vip/backlog", "VIPs", "The sum of all VIP counts at the close of each slot"},
    {"vip/penalty", "1", "The costs of each slot's virtual placement"},
    {"provenance/compute_seconds", "s", "Each rank's time at work"},
    {"provenance/wait_seconds", "s", "Each rank's time exchanging messages and waiting for others"},
    {"provenance/peak_bytes", "bytes", "Each rank's peak resident memory"},
};

}  // namespace

std::span<const DatasetInfo> dataset_table() {
    return datasets;
}

}  // namespace cachenet
