#include "commands/conversion.hpp"

#include <fmt/format.h>

#include "commands/requests.hpp"
#include "core/text.hpp"
#include "study/findings.hpp"
#include "study/parallel_decoding.hpp"
#include "trace/salt.hpp"
#include "trace/writer.hpp"
#include "workload/trace_messages.hpp"

namespace cachenet {
namespace {

void check_conversion(const Variant& variant, const RunOptions& options) {
    const RunSpec& spec = variant.spec();
    if (spec.workload.has_automatic_warmup && (spec.workload.requests || spec.workload.duration)) {
        variant.settings()
            .at("run.warmup")
            .fail(
                "only a run can choose it; give the number of requests to write before the "
                "measured ones");
    }
    refuse_to_overwrite(options.scenario, options.output);
    for (const auto& input : variant.inputs()) refuse_to_overwrite(input, options.output);
}

/// Writes and publishes the trace. The progress bar goes on from `share_done`.
std::uint64_t write_trace(RunSpec spec, const RunOptions& options, const std::string& secret,
                          AtomicFile& output, Observer& observer, double share_done) {
    TraceNodes nodes{spec.network.requesters(), {}};
    for (const NodeId node : nodes.nodes) nodes.names.push_back(spec.network.name_of(node));
    nodes.are_own =
        nodes.nodes.size() > 1 && (!spec.workload.trace || spec.workload.traits.has_nodes);
    nodes.are_from_web_log = spec.workload.traits.is_web_log;
    nodes.sizes_have_headers = spec.workload.traits.sizes_have_headers;
    nodes.have_operations = spec.workload.traits.has_operations;
    nodes.have_ttls = spec.workload.traits.has_ttls;
    nodes.have_slices = spec.workload.traits.has_slices;
    nodes.have_ttls_of_rules = spec.workload.traits.has_ttls_of_rules;
    nodes.have_unsent_bytes = spec.workload.has_unsent_bytes;
    nodes.have_statuses = spec.workload.needs_statuses = spec.workload.traits.has_logged_hits;
    if (spec.workload.trace && !spec.workload.trace->is_generated())
        nodes.class_names = spec.workload.class_names;
    std::optional<Salt> salt;
    if (!secret.empty()) salt.emplace(secret, !nodes.class_names.empty(), nodes.have_slices);
    if (salt && spec.workload.trace && !spec.workload.trace->is_generated()) {
        nodes.have_clients = spec.workload.trace->wants_clients = true;
        spec.workload.trace->decoded.reset();
    }
    const auto writer = open_trace_writer(options.output, output.draft(), nodes);
    std::uint64_t written = 0;
    std::uint64_t left_out = 0;
    std::vector<TraceRecord> records;
    const auto write = [&](Messages requests, double share) {
        to_records(requests, nodes.have_slices, records);
        for (TraceRecord& record : salt ? records : std::span<TraceRecord>{})
            salt->apply_to(record);
        writer->write(records);
        const std::size_t plain = std::ranges::count(requests, Message::request, &Message::kind);
        written += writer->keeps_operations() ? records.size() : plain;
        left_out += writer->keeps_operations() ? 0 : records.size() - plain;
        observer.progress(share_done + (1 - share_done) * share, 0, 1);
        return true;
    };
    const TraceFacts facts = for_all_requests(spec, write, SinkThreads::one);
    for (const std::string& note :
         spec.workload.trace ? notes_on_trace(spec.workload, facts) : Notes{})
        observer.note(note);
    writer->close();
    output.publish();
    if (left_out > 0) {
        observer.note(fmt::format(
            "warning: {}: lacks the {} that are passes, updates or purges; .csv and .h5 keep them",
            options.output.string(), counted(left_out, "record")));
    }
    if (nodes.have_slices && !writer->keeps_users_requests()) {
        observer.note(fmt::format(
            "warning: {}: has each slice as a request of its own; .h5 keeps a user's request whole",
            options.output.string()));
    }
    if (nodes.have_unsent_bytes && !writer->keeps_users_requests()) {
        observer.note(
            fmt::format("warning: {}: has each range as a request for its whole object; .h5 keeps "
                        "what users got",
                        options.output.string()));
    }
    return written;
}

}  // namespace

std::uint64_t convert(const RunOptions& options, const std::string& secret, Communicator& ranks,
                      Observer& observer) {
    std::unique_ptr<Variant> variant;
    std::unique_ptr<AtomicFile> output;  // Rank 0 writes it.
    together(ranks, [&] {
        variant = Study(options).variant(0);
        if (ranks.rank() != 0) return;
        check_conversion(*variant, options);
        for (const std::string& note : variant->notes()) observer.note(note);
        output = std::make_unique<AtomicFile>(options.output, options.force);
        observer.drafting(output->draft());
    });
    double share_done = 0;
    if (secret.empty())
        decode_on_all_ranks(*variant, ranks, ReplayingRanks::first,
                            [&](double share) { observer.progress(share_done = share / 2, 0, 1); });
    std::uint64_t written = 0;
    together(ranks, [&] {
        if (output)
            written = write_trace(variant->spec(), options, secret, *output, observer, share_done);
    });
    return written;
}

}  // namespace cachenet
