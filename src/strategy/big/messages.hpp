#pragma once

#include "cache/divided_cache.hpp"
#include "network/network.hpp"

/// The messages under `big`. A request's Lookup and its Moves have the same time and edge, and
/// travel together: they are one *swap*.
namespace cachenet::big {

/// Messages number the pieces as the longest path does, so that all agree at each node. This many
/// come before the first piece at or above `node`.
inline std::uint32_t pieces_before(const Network& network, NodeId node) {
    return network.levels() - std::min(network.route(node).caches, network.levels());
}

/// The kind of a Move from a node that had no copy to send.
inline constexpr Kind move_of_name = 3;

/// The kind of a Lookup for an update: the piece's own copy is to get the new version.
inline constexpr Kind refresh = 4;

/// To the planner: what the entries of the pieces at a node weigh together, and without repeats.
struct Overlap {
    static constexpr Kind kind = 5;

    std::uint64_t named;
    std::uint64_t distinct;
    NodeId node;
};

/// To the planner: an edge's requests in this epoch, and the sum of its counts.
struct DemandReport {
    static constexpr Kind kind = 6;

    std::uint64_t requests;
    std::uint64_t counted;
    NodeId edge;
};

/// After that, highest first: objects of about one count, and the sum of their counts.
struct CountClass {
    static constexpr Kind kind = 7;

    std::uint64_t objects;
    std::uint64_t requests;
};

/// From the planner.
struct PieceSize {
    static constexpr Kind kind = 8;

    NodeId edge;
    std::uint8_t level;  ///< From 0.
    std::uint64_t size;
};

/// Timers: the pieces are filled before the first request, and nodes report after each epoch.
struct Start {
    static constexpr Kind kind = 9;
};

struct EpochEnd {
    static constexpr Kind kind = 10;
};

}  // namespace cachenet::big
