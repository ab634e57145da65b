#pragma once

#include "strategy/on_path/admission.hpp"

/// The strategies in which each cache decides alone whether to keep what passes it.
namespace cachenet {

struct NoCaching : AdmissionRule {
    static constexpr Reach reach = Reach::no_cache;
};

/// Only the first cache on the path is used.
struct EdgeOnly : AdmissionRule {
    static constexpr Reach reach = Reach::first_cache;
};

struct LeaveCopyEverywhere : AdmissionRule {};

/// Laoutaris et al. 2004: each cache below the server tosses a coin of its own.
struct LeaveCopyProbabilistically : AdmissionRule {
    static constexpr bool draws = true;

    double probability = 0;

    void declare(Keys& keys) {
        keys.real(probability,
                  {"strategy.probability", "0.5", "The chance that a cache keeps a copy"}, 0, 1);
    }

    bool admits(const Delivery& delivery) const { return delivery.chance() < probability; }
};

/// Laoutaris et al. 2004: an object moves one cache nearer its users per hit.
struct LeaveCopyDown : AdmissionRule {
    static constexpr bool needs_server = true;

    static bool admits(const Delivery& delivery) { return delivery.response.caches == 1; }
};

}  // namespace cachenet
