#include "workload/trace_readers.hpp"

#include "trace/formats/formats.hpp"
#include "trace/formats/stored_trace.hpp"

namespace cachenet {
namespace {

/// Returns the trace if it has a table for just the requesting nodes, and all of it is replayed.
std::shared_ptr<const StoredTrace> by_own_tables(const Workload& workload) {
    const ReplayOptions& trace = *workload.trace;
    if (trace.survey || !trace.growth.is_none() || workload.duration || trace.spreads_seconds ||
        workload.traits.has_slices || workload.has_notes() ||
        !looks_like_hdf5(TraceInput(trace, 0)))
        return nullptr;
    auto stored = std::make_shared<const StoredTrace>(trace.path);
    const std::uint64_t records = stored->facts().records;
    const bool is_whole = workload.warmup < records &&
                          !(workload.warmup_time && workload.requests) &&
                          workload.warmup + workload.requests.value_or(records) >= records;
    // One process sends the updates to all.
    if (stored->facts().updates + stored->facts().purges > 0 ||
        (stored->has_kinds() && trace.ignores_operations) ||
        stored->has_ttls() != workload.traits.has_ttls)
        return nullptr;
    return is_whole && stored->node_names() == trace.node_names ? stored : nullptr;
}

}  // namespace

void choose_readers(Workload& workload) {
    const TraceOptions& trace = *workload.trace;
    workload.stored = by_own_tables(workload);
    // Requests can be counted, and sliced ones given times of their own, only where all are read.
    workload.has_own_readers = trace.is_by_node() && workload.warmup == 0 && !workload.requests &&
                               !workload.has_automatic_warmup && !workload.traits.has_slices;
}

}  // namespace cachenet
