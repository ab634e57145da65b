#pragma once

#include "cache/divided_cache.hpp"
#include "network/network.hpp"

/// The messages under `big`. A request's Lookup and its Moves have the same time and edge, and
/// travel together: they are one *swap*.
namespace cachenet::big {

/// Messages number the pieces as the longest path does, so that all edges agree at each node.
/// Returns how many numbers come before the first piece at or above `node`.
inline std::uint32_t pieces_before(const Network& network, NodeId node) {
    return network.levels() - std::min(network.route(node).caches, network.levels());
}

/// The kind of a Move from a node that had no copy to send.
inline constexpr Kind move_of_name = 3;

/// The kind of a Lookup for an update: the piece's own copy is to get the new version.
inline constexpr Kind refresh = 4;

/// A node tells the planner what the entries of its pieces weigh together, and without repeats.
struct Overlap {
    static constexpr Kind kind = 5;

    std::uint64_t named;
    std::uint64_t distinct;
    NodeId node;
};

/// An edge tells the planner its requests in this epoch, and the sum of its counts.
struct DemandReport {
    static constexpr Kind kind = 6;

    std::uint64_t requests;
    std::uint64_t counted;
    NodeId edge;
};

/// The objects of about one count, and the sum of their counts. These messages follow a
/// DemandReport, with the highest count first.
struct CountClass {
    static constexpr Kind kind = 7;

    std::uint64_t objects;
    std::uint64_t requests;
};

/// The planner tells an edge the new size of one of its pieces.
struct PieceSize {
    static constexpr Kind kind = 8;

    NodeId edge;
    std::uint8_t level;  ///< The first cache on the path has level 0.
    std::uint64_t size;
};

/// The timer at which the pieces are filled, before the first request.
struct Start {
    static constexpr Kind kind = 9;
};

/// The timer at which a node reports to the planner, after each epoch.
struct EpochEnd {
    static constexpr Kind kind = 10;
};

}  // namespace cachenet::big
