#pragma once

#include <cstdint>
#include <vector>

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

/// All that may differ between two executions of one scenario.
struct Provenance {
    int threads = 1;
    double wall_seconds = 0;
    std::vector<Effort> ranks{};

    void merge(const Provenance& later_ranks) {
        ranks.insert(ranks.end(), later_ranks.ranks.begin(), later_ranks.ranks.end());
    }

    static void fields(auto& self, auto& archive) { archive(self.ranks); }
};

}  // namespace cachenet
