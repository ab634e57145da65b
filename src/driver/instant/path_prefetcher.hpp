#pragma once

#include "cache/index.hpp"
#include "driver/process_setup.hpp"
#include "network/routes.hpp"

namespace cachenet {

/// The positions of some nodes in their list, which is in node order.
class NodePositions {
public:
    explicit NodePositions(std::span<const NodeShard> shards)
        : first_(shards.front().node), is_range_(shards.back().node - first_ + 1 == shards.size()) {
        for (std::uint32_t i = 0; !is_range_ && i < shards.size(); ++i)
            positions_.insert(ObjectId{shards[i].node}, i);
    }

    std::uint32_t operator[](NodeId node) const {
        return is_range_ ? node - first_ : *positions_.find(ObjectId{node});
    }

private:
    NodeId first_;
    bool is_range_;  // Whether the nodes follow each other without a gap.
    Index<std::uint32_t> positions_;
};

/// Fetches from memory what the sequential driver's coming requests will read along their paths.
///
/// Each coming request has a cursor, which moves up its path ahead of it for as long as the request
/// seems to miss. At each node the cursor first prefetches the bucket of the cache's index. When it
/// next moves, that has arrived, so it can prefetch the entry and guess whether the object is
/// there.
class PathPrefetcher {
public:
    /// `storages` has one for each of the setup's nodes. `positions` must outlive the prefetcher.
    PathPrefetcher(const ProcessSetup& setup, const NodePositions& positions,
                   std::span<Storage* const> storages);

    /// Calls `take(messages)` for one stretch of the batch after the other, with the cursors ahead.
    void run_ahead_of(Messages batch, const auto& take) {
        cursors_.clear();
        for (std::size_t taken = 0, started = 0; taken < batch.size();) {
            const std::size_t more = hops_ == 0 ? 0 : std::min(step_, batch.size() - started);
            const Messages newcomers = batch.subspan(std::exchange(started, started + more), more);
            hops_ < long_path ? move_by_hops(newcomers) : move_in_strides(newcomers);
            if (more > 0 && started < taken + lead_) continue;
            const Messages due = batch.subspan(taken, std::min(step_, batch.size() - taken));
            take(due);
            taken += due.size();
        }
    }

private:
    static constexpr std::size_t long_path = 16;
    static constexpr std::uint32_t longest_stride = 8;

    /// A node on the cursors' paths.
    struct PathNode {
        Storage* storage;
        /// The next node toward the only origin. It is null where the cursors end, or if the
        /// routes are looked up.
        const PathNode* next;
        NodeId node;
    };

    struct Cursor {
        const Message* message;
        const PathNode* at;
        OriginId origin;
        std::uint32_t stride;  // The hops that it covers from there on.
    };

    const PathNode* path_node(NodeId node) const {
        return node == no_node ? nullptr : &path_nodes_[positions_[node]];
    }
    /// Returns null at the end of a path.
    const PathNode* after(const PathNode& at, OriginId origin) const {
        return looks_up_routes_ ? path_node(routes_.next_hop(at.node, origin).next) : at.next;
    }
    void move_by_hops(Messages newcomers);
    void move_in_strides(Messages newcomers);

    Routes routes_;
    OriginChoice origin_of_;
    bool hits_may_expire_;  // If so, a request may go on from a cache that has its object.
    const NodePositions& positions_;
    bool looks_up_routes_ = false;  // Whether the next node depends on the origin.
    std::vector<PathNode> path_nodes_;
    Buffer<Cursor> cursors_;
    std::size_t hops_ = 0;  // How far the cursors go at most.
    std::size_t step_ = 0;  // The messages that are taken between two moves of the cursors.
    std::size_t lead_ = 0;  // How many messages the cursors start ahead.
};

}  // namespace cachenet
