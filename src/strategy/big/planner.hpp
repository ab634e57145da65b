#pragma once

#include "node/strategy.hpp"
#include "strategy/big/division.hpp"

namespace cachenet::big {

/// Sizes the pieces anew from the reports at the end of each epoch. The spec and the division must
/// outlive it.
std::unique_ptr<Coordinator> make_planner(const RunSpec& spec, const Division& division,
                                          PieceSizes allotted);

}  // namespace cachenet::big
