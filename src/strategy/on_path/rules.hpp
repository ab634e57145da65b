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
    static bool admits(const Delivery& delivery) {
        return delivery.chance() < delivery.options.probability;
    }
};

/// Laoutaris et al. 2004: an object moves one cache nearer its users per hit.
struct LeaveCopyDown : AdmissionRule {
    static constexpr bool needs_server = true;

    static bool admits(const Delivery& delivery) { return delivery.caches_below_server == 1; }
};

}  // namespace cachenet
