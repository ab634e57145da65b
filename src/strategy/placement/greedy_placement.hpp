#pragma once

#include "spec/run_spec.hpp"

namespace cachenet {

/// For each node, the objects that it holds. Nodes that hold the same share one list.
using FixedPlacement = std::vector<std::shared_ptr<const std::vector<Entry>>>;

/// Places objects so as to save the most delay, if each request goes along its usual route.
///
/// Each cache in turn, from the edge up, takes the objects that save the most delay for their room,
/// given what the other caches hold. The saved delay is submodular (Ioannidis and Yeh, SIGMETRICS
/// 2016), so for objects of one size this reaches at least half of the best (Fisher, Nemhauser and
/// Wolsey 1978). Further rounds can only improve it. If the nodes of a tree's level are alike, and
/// so is their demand, each level takes the next most popular objects, which is the best.
FixedPlacement place_greedily(const RunSpec& spec);

}  // namespace cachenet
