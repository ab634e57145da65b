#pragma once

#include "network/network.hpp"

namespace cachenet {

/// The requesters in groups of `size` that are near each other; the last may be smaller. In a tree
/// they are neighbours. In a graph they have like delays to some landmark nodes, which lie far
/// apart. Each group is in node order.
std::vector<std::vector<NodeId>> cluster_requesters(const Network& network, std::size_t size,
                                                    std::size_t landmarks);

}  // namespace cachenet
