#pragma once

#include "network/graph.hpp"

namespace cachenet {

/// A link, usable both ways. In a tree, `b` is the parent of `a`, or `no_node` for the origin.
struct Link {
    static constexpr Time longest_delay = std::chrono::hours{24};

    NodeId a = 0;
    NodeId b = 0;
    Time delay{};
    Bandwidth bandwidth{};
};

/// A connected graph without parallel links or self-loops.
struct Topology {
    std::vector<std::string> names;
    std::vector<Attributes> attributes;  ///< By node; none for a tree.
    std::vector<Link> links;
    // Whether any link has none of its own.
    bool needs_delay = false;
    bool needs_bandwidth = false;
};

/// Where links get their delays and bandwidths from.
struct LinkOptions {
    Time delay{};  ///< For those that get none from elsewhere.
    Bandwidth bandwidth{};
    bool delays_from_file = true;
    bool delays_from_coordinates = false;
    bool bandwidths_from_file = true;
    std::optional<Time> delay_unit{};
};

/// The largest component of a graph. Parallel links merge, with the least of their delays and the
/// sum of their bandwidths. Appends to `notes` what the user should know.
Topology tidy_up(const Graph& graph, const LinkOptions& options, std::vector<std::string>& notes);

}  // namespace cachenet
