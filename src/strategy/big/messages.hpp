#pragma once

#include "cache/cache.hpp"
#include "network/network.hpp"

/// The kinds of message under `big`, beside requests.
namespace cachenet::big {

/// Messages number the pieces as the longest path does, so that all agree at each node. This many
/// come before the first piece at or above `node`.
inline std::uint32_t pieces_before(const Network& network, NodeId node) {
    return network.levels() - std::min(network.route(node).caches, network.levels());
}

/// `object` goes `from` the piece at one level `to` that at another, or enters or leaves the BIG
/// cache of the edge `node`. A request and its moves have the same time and node, and travel
/// together: they are one *swap*.
inline constexpr std::uint8_t move = DividedCache::move;

/// Such a move of the object that was asked for, which the response carries.
inline constexpr std::uint8_t move_of_requested = DividedCache::move_of_requested;

/// Such a move from a node that had no copy to send.
inline constexpr std::uint8_t move_of_name = 3;

/// To the planner: the entries of the pieces at `node` weigh `size` together, and would weigh
/// `object` without repeats.
inline constexpr std::uint8_t overlap = 4;

/// To the planner: the edge `node` had `size` requests in this epoch, and its counts sum to
/// `object`.
inline constexpr std::uint8_t demand = 5;

/// After that, highest first: it has `size` objects of about one count, which sum to `object`.
inline constexpr std::uint8_t count_class = 6;

/// From the planner to the edge `node`: the piece at the level `to`, from 1, is to have this
/// `size`.
inline constexpr std::uint8_t piece_size = 7;

/// Under timed links, to the next node: an object of this `size` takes the link back.
inline constexpr std::uint8_t cargo = 8;

inline Message make_report(Time time, std::uint8_t kind, NodeId node, std::uint64_t object,
                           std::uint64_t size) {
    return {time, ObjectId{object}, size, node, kind, false, 0, 0};
}

}  // namespace cachenet::big
