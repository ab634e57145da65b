#pragma once

#include "spec/run_spec.hpp"
#include "trace/facts.hpp"

namespace cachenet {

class TraceStream;

/// Takes records in order of time, and the share of all that they complete. False if it wants no
/// more.
using RequestSink = std::function<bool(Messages, double)>;

/// Passes a trace to a sink that needs only one thread, while the others read the next batch.
void read_concurrently(TraceStream& trace, const RequestSink& sink);

/// How many threads a sink keeps busy.
enum class SinkThreads : std::uint8_t { one, all };

/// Replays or draws the requests of a run, without a network. Returns the facts of a trace. The
/// sink also gets the RequestNotes that the workload has.
TraceFacts for_all_requests(const RunSpec& spec, const RequestSink& sink,
                            SinkThreads threads = SinkThreads::all);

}  // namespace cachenet
