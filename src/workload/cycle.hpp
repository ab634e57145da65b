#pragma once

#include <vector>

#include "core/portable_math.hpp"
#include "core/types.hpp"

namespace cachenet {

/// The rate of each node swings about its mean as a cosine does. Requests are drawn at the peak
/// rate, and some are dropped (Lewis and Shedler 1979).
struct Cycle {
    Time period;
    double amplitude;         ///< The amplitude, as a share of the mean.
    std::vector<Time> peaks;  ///< The time of one peak, by node.

    /// Returns a node's rate at a time, as a share of its peak rate.
    double share_at(NodeId node, Time time) const {
        const Time since = ((time - peaks[node]) % period + period) % period;
        const double turns =
            static_cast<double>(since.count()) / static_cast<double>(period.count());
        return (1 + amplitude * portable::cos_of_turns(turns)) / (1 + amplitude);
    }
};

}  // namespace cachenet
