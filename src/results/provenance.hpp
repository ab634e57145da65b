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
    std::uint64_t steps = 0;
    std::uint64_t stages = 0;
    // By process.
    std::vector<std::string> names{};
    std::vector<double> seconds{};
    // By connection.
    std::vector<std::uint64_t> sources{};
    std::vector<std::uint64_t> targets{};
    std::vector<std::uint64_t> bytes{};

    void merge(const Profile& other) {
        for (std::size_t i = 0; i < seconds.size(); ++i) seconds[i] += other.seconds[i];
        for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] += other.bytes[i];
    }
    void serialize(Archive& archive) { archive(seconds, bytes); }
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
