#pragma once

#include "node/on_path_node.hpp"

namespace cachenet {

/// ProbCache (Psaras, Chai and Pavlou 2014): a cache is more likely to keep a copy the more room
/// the rest of the path has, and the nearer it is to the user.
struct ProbCache : AdmissionRule {
    static constexpr bool needs_server = true;
    static constexpr bool draws = true;

    /// The caches that a request has passed, and their room.
    struct Header {
        std::uint32_t caches;
        double room;
    };

    double time_window = 0;

    void declare(Keys& keys) {
        keys.real(time_window, {"strategy.time_window", "10", "ProbCache's target time window"},
                  1e-9, 1e9);
    }

    static void on_pass(Header& below, const Delivery& coming) {
        below = {below.caches + 1, below.room + room_at(coming.spec, coming.node)};
    }

    bool admits(const Delivery& delivery, const Header& below) const {
        const auto& [server, previous, passed, is_storable] = delivery.response;
        const std::uint32_t caches = below.caches + passed - 1 + (server != no_node ? 1 : 0);
        const double room =
            below.room + (previous != no_node ? room_at(delivery.spec, previous) : 0);
        double probability = room / (time_window * room_at(delivery.spec, delivery.node));
        for (std::uint32_t power = 0; power < caches; ++power)
            probability *= static_cast<double>(passed) / caches;
        return delivery.chance() < probability;
    }

private:
    /// Returns a node's capacity in bytes, so that caches of either unit compare.
    static double room_at(const RunSpec& spec, NodeId node) {
        const Capacity capacity = spec.caches[node].capacity;
        return static_cast<double>(capacity.amount) *
               (capacity.in_bytes() ? 1 : spec.workload.mean_size);
    }
};

}  // namespace cachenet
