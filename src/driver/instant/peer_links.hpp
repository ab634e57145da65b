#pragma once

#include "network/peer_routes.hpp"
#include "recorder/recorder.hpp"

namespace cachenet {

/// The routes between the peers of one group under instant timing, and the bytes that came back
/// over each route. The transfers on their links are recorded at the end of the run.
class PeerLinks {
public:
    PeerLinks(const PeerRoutes& peers, std::uint32_t group)
        : peers_(&peers),
          nodes_(peers.groups()[group]),
          ways_(peers.ways(group)),
          bytes_back_(ways_.size()) {}

    const PeerRoutes::Way& way(NodeId from, NodeId to) const { return ways_[index(from, to)]; }
    void carry_back(NodeId from, NodeId to, Bytes size) { bytes_back_[index(from, to)] += size; }

    void report(Recorder& recorder) const {
        if (peers_->have_own_links()) return;
        for (const NodeId from : nodes_) {
            for (const NodeId to : nodes_) {
                for (NodeId at = from; at != to; at = peers_->next(at, to).node)
                    recorder.record(Transfer{reverse_of(peers_->next(at, to).arc),
                                             bytes_back_[index(from, to)]});
            }
        }
    }

    void serialize(Archive& archive) { archive(bytes_back_); }

private:
    std::size_t index(NodeId from, NodeId to) const {
        return peers_->membership_of(from).position * nodes_.size() +
               peers_->membership_of(to).position;
    }

    const PeerRoutes* peers_;
    std::span<const NodeId> nodes_;
    std::span<const PeerRoutes::Way> ways_;
    std::vector<Wide> bytes_back_;
};

}  // namespace cachenet
