#include <fmt/format.h>

#include "core/units.hpp"
#include "scenario/sections.hpp"
#include "trace/decoded_traces.hpp"
#include "workload/trace_messages.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

[[noreturn]] void refuse_lack_of_statuses(const TraceOptions& trace) {
    throw InputError(
        trace.path.string() +
        ": does not say which requests were hits, so there is nothing to compare the simulation "
        "with; log the cache status, such as nginx's $upstream_cache_status or Varnish's "
        "%{Varnish:handling}x, or name its column in workload.columns.cache_status");
}

/// Reads the whole trace, and returns the time of its last request.
Time end_of_log(Workload workload) {
    if (workload.has_automatic_warmup) {
        workload.requests.reset();
        workload.duration.reset();
    }
    const auto tells_status = [](const Message& message) {
        return message.kind == RequestNote::kind &&
               unpack<RequestNote>(message).logged_status != CacheStatus::pass &&
               unpack<RequestNote>(message).logged_status != CacheStatus::unknown;
    };
    TraceStream stream(workload);
    stream.include_notes();
    Time end{0};
    bool has_statuses = false;
    for (MessageBuffer messages; !stream.at_end(); messages.clear()) {
        stream.read(1 << 14, messages);
        has_statuses = has_statuses || std::ranges::any_of(messages.view(), tells_status);
        if (!messages.empty()) end = messages.view().back().time;
    }
    if (!has_statuses) refuse_lack_of_statuses(workload.trace.value());
    return end;
}

}  // namespace

std::vector<Key> validation_keys() {
    return {{"validate.from", "", "When the comparison with the log's own outcomes begins"}};
}

std::optional<ValidationOptions> read_validation(const Settings& settings, const Network& network,
                                                 Workload& workload) {
    const Value* const from = settings.find("validate.from");
    if (from == nullptr) return std::nullopt;
    if (!workload.trace || workload.trace->is_generated())
        throw InputError(settings.file() + ": has no log to compare with; give it workload.trace");
    TraceOptions& trace = *workload.trace;
    if (!workload.traits.has_logged_hits) refuse_lack_of_statuses(trace);
    if (network.requesters().size() > 1 && !workload.traits.has_nodes) {
        throw InputError(fmt::format(
            "{}: does not say which of the {} requesting nodes served each request; give each node "
            "its own files in workload.trace, or the topology one edge",
            trace.path.string(), network.requesters().size()));
    }
    workload.needs_statuses = true;
    workload.stored.reset();
    if (!trace.decoded) trace.decoded = std::make_shared<DecodedTraces>();
    const Time end = end_of_log(workload);
    if (from->is("auto"))
        return ValidationOptions{.end = end, .start = end / 2, .begins_when_full = true};
    if (from->time() > end) from->fail("the log ends after " + format_seconds(in_seconds(end)));
    return ValidationOptions{.end = end, .start = from->time(), .begins_when_full = false};
}

}  // namespace cachenet
