#include "node/responsible_peers.hpp"

#include <bit>

namespace cachenet {

ResponsiblePeers::ResponsiblePeers(const PeerRoutes& peers, std::span<const std::uint64_t> weights,
                                   Delivery delivery, std::uint64_t salt)
    : peers_(peers), delivery_(delivery), salt_(salt) {
    for (const std::vector<NodeId>& group : peers.groups()) {
        std::vector<std::uint64_t>& ends = ends_.emplace_back();
        std::uint64_t sum = 0;
        for (const NodeId node : group) ends.push_back(sum += weights[node]);
        ends.resize(std::bit_ceil(ends.size()), sum);
    }
}

}  // namespace cachenet
