#pragma once

#include "node/on_path_node.hpp"

/// The strategies in which each cache decides alone whether to keep what passes it.
namespace cachenet {

struct NoCaching : AdmissionRule {
    static constexpr Reach reach = Reach::no_cache;
};

/// Only the first cache on the path is used.
struct EdgeOnly : AdmissionRule {
    static constexpr Reach reach = Reach::first_cache;
};

struct LeaveCopyEverywhere : AdmissionRule {
    static constexpr bool is_often_under_http = true;  ///< Real HTTP caches work this way.
};

/// Laoutaris et al. 2004: each cache below the server tosses a coin of its own.
struct LeaveCopyProbabilistically : AdmissionRule {
    static constexpr bool draws = true;

    double probability = 0;

    void declare(Keys& keys) {
        keys.real(probability,
                  {"strategy.probability", "0.5", "The chance that a cache keeps a copy under lcp"},
                  0, 1);
    }

    bool admits(const Delivery& delivery) const { return delivery.chance() < probability; }
};

/// Laoutaris et al. 2004: an object moves one cache nearer its users per hit.
struct LeaveCopyDown : AdmissionRule {
    static constexpr bool needs_server = true;

    static bool admits(const Delivery& delivery) { return delivery.response.caches == 1; }
};

/// One copy is left, at a cache below the server that is drawn evenly.
struct RandomOne : AdmissionRule {
    static constexpr bool needs_server = true;
    static constexpr bool draws = true;

    struct Header {
        std::uint32_t caches;  ///< How many caches the request has passed.
        double chance;         ///< This is drawn at the first cache.
    };

    static void on_pass(Header& below, const Delivery& coming) {
        if (below.caches++ == 0) below.chance = coming.chance();
    }

    static bool admits(const Delivery& delivery, const Header& below) {
        const std::uint32_t all = below.caches + delivery.response.caches - 1;
        return static_cast<std::uint32_t>(below.chance * all) + 1 == below.caches;
    }
};

}  // namespace cachenet
