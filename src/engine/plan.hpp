#pragma once

#include <vector>

#include "engine/model.hpp"

namespace cachenet {

/// The entities that one process runs.
struct PlannedProcess {
    std::vector<EntityId> entities;
    double load = 0;
    double memory = 0;
    std::uint32_t stage = 0;  ///< In step s it works on window s - stage.
    bool is_spread = false;
    bool can_be_joined = false;
    bool stays = false;  ///< Whether it cannot move to another rank during the run.
    int rank = 0;
};

/// The queue between two processes that stands for one channel with delay, or for all without.
struct Connection {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    Time delay{};
    bool is_background = false;
};

/// How a layout is run. It is a function of the layout and the numbers of ranks and threads alone.
struct Plan {
    static constexpr std::uint32_t no_connection = ~std::uint32_t{0};

    /// For a plan that is to show how many cores a run could use.
    static constexpr int many_threads = 64;

    Plan() = default;
    Plan(const Layout& layout, int ranks, int threads = 1);
    /// With no entities joined, and all on one rank. Checkpoints go by its numbers.
    static Plan apart(const Layout& layout) { return {layout, Ties{}}; }

    /// About how many bytes it takes to make one.
    static double memory_for(const Layout& layout) {
        return 200.0 * static_cast<double>(layout.entities.size()) +
               90.0 * static_cast<double>(layout.channels.size());
    }

    double load() const;
    const PlannedProcess& heaviest() const;
    /// How many cores it can keep busy.
    double width() const { return load() / heaviest().load; }

    std::vector<PlannedProcess> processes;  ///< In the order of their first entities.
    std::vector<Connection> connections;    ///< In the order of their first channels.
    std::vector<std::uint32_t>
        connection_of_channel;  ///< `no_connection` for a channel inside a process.
    std::uint32_t stages = 1;
    bool has_joined = false;  ///< Whether its processes differ from those of `apart`.

    /// The longest window with which no delayed message can arrive late.
    Time lookahead = never;

private:
    /// Pairs of entities that are to share a process.
    using Ties = std::vector<std::pair<EntityId, EntityId>>;

    Plan(const Layout& layout, const Ties& ties);
    void join_parts(const Layout& layout, Ties ties, int parts, int ranks);
};

/// Which processes had better be one.
struct Joining {
    Time shortest_cut{0};  ///< Those with a connection of less delay between them,
    int parts = 0;         ///< and then, if this is not 0, all in each of so many parts.
};

/// Weighs longer windows and fewer processes against the work that can no longer be shared out.
Joining choose_joining(const Plan& apart, double request_rate, int ranks, int threads);

/// Each assigns `rank` to the processes, with even loads: by whole subtrees, or with few
/// connections cut.
void partition_tree(std::vector<PlannedProcess>& processes,
                    const std::vector<Connection>& connections, int ranks);
void partition_graph(std::vector<PlannedProcess>& processes,
                     const std::vector<Connection>& connections, int ranks);

}  // namespace cachenet
