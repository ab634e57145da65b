#pragma once

#include "core/random.hpp"
#include "trace/decoder.hpp"
#include "workload/cycle.hpp"
#include "workload/size_law.hpp"

namespace cachenet {

/// The shot-noise model (Traverso et al. 2013): new objects arrive in a Poisson stream, and each
/// receives a volume of requests over its lifetime.
struct ShotNoise {
    struct Class {
        double births = 0;  ///< New objects per second.
        double volume = 1;  ///< The mean number of requests for an object.
        /// The shape of a Pareto law of volumes. Without one, all volumes are equal.
        std::optional<double> shape{};
        Time lifetime{};
        /// Whether an object's rate decays exponentially, with `lifetime` as the mean, or is
        /// constant.
        bool fades = false;
        Bytes size = 1;
        std::optional<SizeLaw> sizes{};

        /// Returns the greatest age, in seconds, at which an object may still be requested.
        double span() const { return in_seconds(lifetime) * (fades ? 16 : 1); }
    };

    std::vector<Class> classes{};
    std::vector<double> rates{};  ///< The rates of the requesting nodes, in node order.
    std::shared_ptr<const Cycle> cycle{};
};

/// Opens an endless trace of shot noise, which is in its steady state from the start. Its memory
/// follows the objects that will be requested again. The model and the nodes must outlive it.
std::unique_ptr<TraceDecoder> open_shot_noise(const ShotNoise& model, std::span<const NodeId> nodes,
                                              Seed seed);

}  // namespace cachenet
