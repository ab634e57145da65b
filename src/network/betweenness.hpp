#pragma once

#include "network/network.hpp"

namespace cachenet {

/// By node: the number of pairs of other nodes whose paths of fewest hops lead through it, where
/// equally short paths share a pair. In a tree, the origin and each edge's users count as nodes.
/// It is worked out once for the runs of a study on one graph.
std::shared_ptr<const std::vector<double>> betweenness_of(const Network& network);

}  // namespace cachenet
