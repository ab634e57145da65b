#pragma once

#include "commands/plan/space.hpp"

namespace cachenet::planning {

/// A capacity for each requesting node, and the design that has them.
struct NodeDesign {
    Design design;
    std::map<NodeId, std::uint64_t> amounts;
};

/// Sizes each requesting node on its own, and leaves all else as in one design of a family. Returns
/// nothing if it finds no design that meets the goal. `may_be_absent` allows a capacity of 0.
///
/// An edge's misses depend only on its own capacity. So a few runs in which all edges are alike
/// give every edge's curve, however many there are. From those, dynamic programming lists the
/// designs that no other beats in both cost and misses. Simulations then find the first in that
/// list that meets the goal, also in what the curves cannot tell, such as peaks and failures.
std::optional<NodeDesign> size_each_node(const Family& family, std::vector<std::uint64_t> amounts,
                                         bool may_be_absent, const Goal& goal,
                                         const Targets& target, Trials& trials);

}  // namespace cachenet::planning
