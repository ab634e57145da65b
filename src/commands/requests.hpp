#pragma once

#include "spec/run_spec.hpp"
#include "trace/facts.hpp"

namespace cachenet {

/// Takes records in order of time, and the share of all that they complete. False if it wants no
/// more.
using RequestSink = std::function<bool(Messages, double)>;

/// Replays or draws the requests of a run, without a network. Returns the facts of a trace.
TraceFacts for_all_requests(const RunSpec& spec, const RequestSink& sink);

}  // namespace cachenet
