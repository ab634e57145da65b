#pragma once

#include "core/random.hpp"
#include "trace/decoder.hpp"
#include "workload/cycle.hpp"
#include "workload/size_law.hpp"

namespace cachenet {

/// The shot-noise model (Traverso et al. 2013): objects are born in a Poisson stream, and each
/// spends a volume of requests over its life.
struct ShotNoise {
    struct Class {
        double births = 0;              ///< Per second.
        double volume = 1;              ///< The mean number of requests for an object.
        std::optional<double> shape{};  ///< Of a Pareto law of volumes. Without it they are equal.
        Time lifetime{};
        bool fades = false;  ///< Exponentially, with that mean; else requests fall evenly.
        Bytes size = 1;
        std::optional<SizeLaw> sizes{};

        /// So long ago, objects were born that may still be requested.
        double span() const { return in_seconds(lifetime) * (fades ? 16 : 1); }
    };

    std::vector<Class> classes{};
    std::vector<double> rates{};  ///< Of the nodes of the trace's options, in that order.
    std::shared_ptr<const Cycle> cycle{};
};

/// The endless trace of the options' shot noise, which is in its steady state from the start. Its
/// memory follows the objects that will be requested again.
std::unique_ptr<TraceDecoder> open_shot_noise(const ShotNoise& model, std::span<const NodeId> nodes,
                                              Seed seed);

}  // namespace cachenet
