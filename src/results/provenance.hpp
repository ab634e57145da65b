#pragma once

#include <cstdint>
#include <vector>

#include "core/archive.hpp"

namespace cachenet {

/// What an execution cost one rank.
struct Effort {
    double compute_seconds = 0;
    double wait_seconds = 0;  ///< Exchanging messages, and waiting for other ranks.
    std::uint64_t cross_rank_messages = 0;
    std::uint64_t peak_bytes = 0;

    void add(const Effort& more) {
        compute_seconds += more.compute_seconds;
        wait_seconds += more.wait_seconds;
        cross_rank_messages += more.cross_rank_messages;
    }
};

/// Where the work of one run went, from which `tools/scaling` projects to more ranks.
struct Profile {
    struct Process {
        std::uint32_t first_entity;
        double seconds;
    };
    struct Connection {
        std::uint32_t number;
        std::uint32_t from;
        std::uint32_t to;
        std::uint64_t bytes;
        std::uint64_t packed_bytes;
    };

    std::uint64_t steps = 0;
    std::uint64_t stages = 0;
    std::uint64_t moves = 0;  ///< Of a process to another rank.
    std::vector<Process> processes{};
    std::vector<Connection> connections{};
    std::vector<std::string> names{};  ///< Of the processes, once they are all there and in order.

    void merge(const Profile& other) {
        processes.insert(processes.end(), other.processes.begin(), other.processes.end());
        connections.insert(connections.end(), other.connections.begin(), other.connections.end());
    }
    void serialize(Archive& archive) { archive(processes, connections); }
};

/// All that may differ between two executions of one scenario.
struct Provenance {
    int threads = 1;
    double wall_seconds = 0;
    std::vector<Effort> ranks{};
    std::string
        study{};  ///< A digest of the scenario, by which the parts of a study know each other.
    std::int64_t runs_in_study = 0;
    std::optional<Profile> profile{};

    void merge(const Provenance& later_ranks) {
        ranks.insert(ranks.end(), later_ranks.ranks.begin(), later_ranks.ranks.end());
    }

    void serialize(Archive& archive) { archive(ranks); }
};

}  // namespace cachenet
