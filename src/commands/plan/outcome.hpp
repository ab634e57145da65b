#pragma once

#include "commands/plan/goal.hpp"

namespace cachenet::planning {

/// What came of a design at one node.
struct NodeOutcome {
    // The next three are of its own users, as shares of the whole network's.
    double misses = 0;
    double byte_misses = 0;
    double share_of_origin_bytes = 0;
    double strain = 0;          ///< The highest of the local requirements.
    Time peak{0};               ///< When its busiest step begins.
    std::uint32_t servers = 0;  ///< It is 0 if the node has no capacity.
    std::uint32_t busiest_server = 0;
};

/// What came of a design.
struct Outcome {
    Figures figures{};
    double requests = 0;  ///< The requests that were simulated and measured.
    double bytes = 0;
    double warmup = 0;                ///< The warm-up, if it was automatic.
    std::vector<double> most_held{};  ///< By level: the peak of its fullest cache.
    std::vector<double> values{};     ///< By requirement.
    // Only a plan by node or for failures has the next two.
    std::vector<NodeOutcome> nodes{};
    Time peak{0};  ///< When the network's busiest step begins.

    void serialize(Archive& archive) {
        for (std::size_t i = 0; i < figure_count; ++i) {
            if (i != strain || !archive.is_before(6)) archive(figures[i]);
        }
        archive(requests, bytes, warmup, most_held);
        if (!archive.is_before(6)) archive(values, nodes, peak);
    }
};

/// Which share of the objects a run has followed.
struct Sampling {
    double share = 1;
    const Outcome* whole = nullptr;  ///< A run of all objects, if the share is less than 1.
};

/// Takes what a plan needs to know from a run's datasets.
Outcome outcome_of(const Datasets& datasets, const Variant& variant, const Targets& target,
                   const Sampling& sampling, bool has_failure);

/// Returns the outcome of a design that has swamped a link, from that of a design that has not.
Outcome swamped(Outcome other, const Targets& target);

}  // namespace cachenet::planning
