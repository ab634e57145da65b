#pragma once

#include "core/random.hpp"
#include "network/graph.hpp"

/// Made-up graphs. Their nodes are named by numbers from 1.
namespace cachenet::generators {

Graph ring(NodeId nodes);
/// Row by row. The last row may be short.
Graph grid(NodeId nodes, NodeId columns);
/// Barabási and Albert 1999: each new node links to so many others, which it chooses in proportion
/// to their degrees. The first nodes are a star.
Graph barabasi_albert(NodeId nodes, NodeId links, RandomStream random);
/// Waxman 1988: nodes lie at random in a square, and two at the distance d have a link with the
/// probability beta * exp(-d / (alpha * L)), where L is the square's diagonal.
Graph waxman(NodeId nodes, double alpha, double beta, RandomStream random);

}  // namespace cachenet::generators
