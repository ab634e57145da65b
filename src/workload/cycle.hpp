#pragma once

#include <vector>

#include "core/portable_math.hpp"
#include "core/types.hpp"

namespace cachenet {

/// The rate of each node swings about its mean as a cosine does. Requests are drawn at the peak
/// rate, and some are dropped (Lewis and Shedler 1979).
struct Cycle {
    Time period;
    double amplitude;         ///< As a share of the mean.
    std::vector<Time> peaks;  ///< By node: the time of one.

    /// The share of the peak rate.
    double share_at(NodeId node, Time time) const {
        const Time since = ((time - peaks[node]) % period + period) % period;
        const double turns =
            static_cast<double>(since.count()) / static_cast<double>(period.count());
        return (1 + amplitude * portable::cos_of_turns(turns)) / (1 + amplitude);
    }
};

}  // namespace cachenet
