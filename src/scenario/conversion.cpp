#include "scenario/conversion.hpp"

#include "engine/merge.hpp"
#include "scenario/findings.hpp"
#include "workload/request_stream.hpp"
#include "workload/trace_stream.hpp"
#include "workload/trace_writer.hpp"

namespace cachenet {
namespace {

constexpr std::size_t batch = 1 << 16;

/// Takes requests, and the share of all that they complete.
using Sink = std::function<void(Messages, double)>;

void replay(const Workload& workload, const Sink& sink, Observer& observer) {
    MessageBuffer requests;
    TraceStream trace(workload);
    for (; !trace.at_end(); requests.clear()) {
        trace.read(batch, requests);
        sink(requests.view(), trace.progress());
    }
    for (const std::string& note : notes_on_trace(*workload.trace, trace.facts()))
        observer.note(note);
}

void draw(const Setting& setting, const Sink& sink) {
    std::vector<RequestStream> streams;
    for (const NodeId node : setting.network.requesters()) {
        if (setting.workload.demands[node].rate > 0)
            streams.emplace_back(setting.workload, node, setting.seed);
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
            streams[i].emit(start + setting.workload.time_of(batch), drawn[i]);
            if (!drawn[i].empty()) runs.emplace_back(drawn[i].view());
        }
        sink(merger.merge(runs), streams.front().progress());
    }
}

}  // namespace

std::uint64_t convert(const RunOptions& options, Observer& observer) {
    const auto variant = Study(options.scenario, options.overrides).variant(0);
    const Setting& setting = variant->setting();
    refuse_to_overwrite(options.scenario, options.output);
    for (const auto& input : variant->inputs()) refuse_to_overwrite(input, options.output);
    for (const std::string& note : variant->notes()) observer.note(note);

    AtomicFile output(options.output, options.force);
    observer.drafting(output.draft());
    TraceNodes nodes{setting.network.requesters(), {}};
    for (const NodeId node : nodes.nodes) nodes.names.push_back(setting.network.names()[node]);
    nodes.are_own = nodes.nodes.size() > 1 &&
                    (!setting.workload.trace || open_trace(*setting.workload.trace)->has_nodes());
    const auto writer = open_trace_writer(options.output, output.draft(), nodes);
    std::uint64_t written = 0;
    const Sink sink = [&](Messages requests, double share) {
        writer->write(requests);
        written += requests.size();
        observer.progress(share, 0, 1);
    };
    setting.workload.trace ? replay(setting.workload, sink, observer) : draw(setting, sink);
    writer->close();
    output.publish();
    return written;
}

}  // namespace cachenet
