#pragma once

#include "engine/model.hpp"
#include "strategy/big/division.hpp"

namespace cachenet::big {

/// The process that sizes the pieces anew from the reports at the end of each epoch. Its decisions
/// reach the edges one epoch later, which is the lookahead that keeps all nodes running at once.
///
/// `channels` has one for each requester. The spec and the division must outlive the process.
std::unique_ptr<LogicalProcess> make_planner(const RunSpec& spec, const Division& division,
                                             PieceSizes allotted, std::vector<ChannelId> channels);

}  // namespace cachenet::big
