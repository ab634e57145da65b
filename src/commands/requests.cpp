#include "commands/requests.hpp"

#include "core/parallel.hpp"
#include "engine/merge.hpp"
#include "workload/request_stream.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

constexpr std::size_t batch = 1 << 16;

void draw(const RunSpec& spec, const RequestSink& sink) {
    std::vector<RequestStream> streams;
    for (const NodeId node : spec.network.requesters()) {
        if (spec.workload.demands[node].rate > 0)
            streams.emplace_back(spec.workload, node, spec.seed);
    }
    std::vector<MessageBuffer> drawn(streams.size());
    Merger merger;
    while (true) {
        Time start = never;
        for (const RequestStream& stream : streams) start = std::min(start, stream.next_time());
        if (start == never) return;
        std::vector<Messages> runs;
        for (std::size_t i = 0; i < streams.size(); ++i) {
            drawn[i].clear();
            streams[i].emit(start + spec.workload.time_of(batch), drawn[i]);
            if (!drawn[i].empty()) runs.emplace_back(drawn[i].view());
        }
        if (!sink(merger.merge(runs), streams.front().progress())) return;
    }
}

}  // namespace

void read_concurrently(TraceStream& trace, const RequestSink& sink) {
    MessageBuffer present;
    MessageBuffer next;
    trace.read(batch, next);
    for (bool goes_on = true; goes_on;) {
        present.swap(next);
        next.clear();
        const double share = trace.progress();
        const bool is_last = trace.at_end();
        for_each_in_parallel(2, free_threads(), [&](std::size_t item, int /*worker*/) {
            if (item == 0) goes_on = sink(present.view(), share) && !is_last;
            if (item == 1) trace.read(batch, next);
        });
    }
}

TraceFacts for_all_requests(const RunSpec& spec, const RequestSink& sink, SinkThreads threads) {
    if (!spec.workload.trace) {
        draw(spec, sink);
        return {};
    }
    TraceStream trace(spec.workload);
    trace.include_notes();
    if (threads == SinkThreads::one) {
        read_concurrently(trace, sink);
        return trace.facts();
    }
    for (MessageBuffer requests; !trace.at_end(); requests.clear()) {
        trace.read(batch, requests);
        if (!sink(requests.view(), trace.progress())) break;
    }
    return trace.facts();
}

}  // namespace cachenet
