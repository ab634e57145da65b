#pragma once

#include "network/network.hpp"

namespace cachenet {

/// Where one node's routes lead, by position among its neighbours. The network's routes lie by
/// origin, so a node that asked there would wait for memory each time.
class NextHops {
public:
    NextHops() = default;
    /// Without `alternatives`, `is_on_the_way` must not be asked.
    NextHops(const Network& network, NodeId node, bool alternatives);

    /// Of the chosen route. Not for an origin that the node is.
    std::uint32_t toward(OriginId origin) const { return chosen_[origin]; }
    /// As the network's function of that name.
    bool is_on_the_way(std::uint32_t neighbour, OriginId origin) const {
        return are_on_the_way_[origin * degree_ + neighbour];
    }

private:
    std::size_t degree_ = 0;
    std::vector<std::uint32_t> chosen_;
    std::vector<bool> are_on_the_way_;
};

}  // namespace cachenet
