#pragma once

#include "commands/plan/trials.hpp"

namespace cachenet::planning {

/// A failure with what a design has reached under it.
struct FailureTrial {
    Failure failure;
    Outcome outcome;
};

/// Simulates a design under each single failure that the targets name. A failure begins with the
/// busiest step of the whole network, or of its node. Returns them with the worst first.
///
/// First, each node's busiest server fails at its node's peak. The other failures are left out if
/// one of those breaks a target, or if there are very many.
std::vector<FailureTrial> try_failures(const Design& design, const Targets& target, Trials& trials);

}  // namespace cachenet::planning
