#pragma once

#include "engine/plan.hpp"

namespace cachenet {

/// What one rank needs of a plan. Only rank 0 ever has the whole.
struct Share {
    struct Process {
        std::uint32_t number;
        PlannedProcess planned;
    };
    /// A connection with an end on the rank.
    struct End {
        std::uint32_t number;
        Connection connection;
        int from_rank;
        int to_rank;
    };

    /// What a checkpoint calls the rank's parts. It goes by the plan that joins nothing, and so is
    /// the same for any ranks and threads.
    struct Parts {
        struct Joined {
            std::vector<std::vector<EntityId>> processes;
            std::vector<std::uint32_t> connections;  ///< Those inside it.
        };
        std::map<std::uint32_t, Joined> joined;  ///< By the process that they are joined in.
        /// The other connections that lead here, each with its first channel.
        std::vector<std::pair<std::uint32_t, ChannelId>> inputs;
    };

    std::vector<Process> processes;  ///< By number, like the next.
    std::vector<End> ends;
    std::vector<std::pair<ChannelId, std::uint32_t>> channels;  ///< With their places in `ends`.
    Parts parts;
    std::uint32_t stages = 1;
    Time lookahead = never;
};

/// By rank.
std::vector<Share> shares_of(Plan plan, const Layout& layout, int ranks);

}  // namespace cachenet
