#pragma once

#include <cmath>

#include "core/random.hpp"

namespace cachenet {

/// Makes the requests for each object a renewal process with bursty gaps, as in Garetto, Leonardi
/// and Martina (2016). For an object of rate r, a gap is exponential with the rate r * z, with the
/// probability z / (z + 1), and otherwise with the rate r / z.
///
/// That is the same as an interrupted Poisson process (Kuczura 1973). Requests come at the rate
/// r * `boost()`, and are dropped while the object is off. At the events of a Poisson stream of
/// rate r, the object is turned on with the probability 1 / `boost()`, and otherwise off. Those
/// events follow from a hash of the object and the time, so nothing is kept for any object.
class BurstyGaps {
public:
    BurstyGaps(double z, Seed seed, NodeId node)
        : boost_(z - 1 + 1 / z), key_(RandomStream(seed, Purpose::bursts, node).at(0)[0]) {}

    double boost() const { return boost_; }

    /// `time` is the product of the object's rate and the time since the start.
    bool is_on(ObjectId object, double time) const {
        const std::uint64_t own = scramble(key_ ^ number_of(object));
        // Look back through stretches of unit length for the last event.
        double before = time - std::floor(time);
        for (auto stretch = static_cast<std::uint64_t>(time);; --stretch, before = 1) {
            const std::uint64_t bits = scramble(own + stretch);
            double latest = -1;
            std::uint64_t latest_bits = 0;
            for (int event = events_in(bits); event > 0; --event) {
                const std::uint64_t event_bits = scramble(bits + event);
                const double at = unit_interval(event_bits);
                if (at >= before || at < latest) continue;
                latest = at;
                latest_bits = event_bits;
            }
            if (latest >= 0) return unit_interval(scramble(latest_bits)) * boost_ < 1;
        }
    }

private:
    /// Turns uniform bits into a Poisson number with the mean 1.
    static int events_in(std::uint64_t bits) {
        double chance = 0.36787944117144233;
        int count = 0;
        for (double left = unit_interval(bits); left >= chance && count < 18; chance /= ++count)
            left -= chance;
        return count;
    }

    double boost_;
    std::uint64_t key_;
};

}  // namespace cachenet
