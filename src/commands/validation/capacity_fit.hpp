#pragma once

#include "commands/validation/replay.hpp"

namespace cachenet {

/// The capacity with which one node's cache contradicts its log least.
struct FittedCapacity {
    NodeId node;
    Capacity best;  ///< It is unlimited if the log shows no eviction.
    // Any amount from `least` to `most` fits about as well.
    double least;
    double most;
    SampleReplay::Errors errors;

    /// Formats an amount in this capacity's unit, with three digits.
    std::string text_of(double amount) const;
};

/// Tries capacities for each node of the sample, under the policy that the spec gives that node.
std::vector<FittedCapacity> fit_capacities(const SampleReplay& replay, const RunSpec& spec);

}  // namespace cachenet
