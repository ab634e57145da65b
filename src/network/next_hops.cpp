#include "network/next_hops.hpp"

#include <algorithm>

namespace cachenet {

NextHops::NextHops(const Network& network, NodeId node, bool alternatives)
    : degree_(network.neighbours(node).size()) {
    const std::span<const Neighbour> neighbours = network.neighbours(node);
    for (OriginId origin = 0; origin < network.origins().size(); ++origin) {
        const ArcId arc = network.route(node, origin).arc;
        const auto is_chosen = [=](Neighbour next) { return next.arc == arc; };
        chosen_.push_back(std::find_if(neighbours.begin(), neighbours.end(), is_chosen) -
                          neighbours.begin());
        for (std::size_t i = 0; alternatives && i < degree_; ++i)
            are_on_the_way_.push_back(network.is_on_the_way(node, neighbours[i], origin));
    }
}

}  // namespace cachenet
