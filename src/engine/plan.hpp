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
    int rank = 0;
};

/// The queue between two processes that stands for one channel with delay, or for all without.
struct Connection {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    Time delay{};
    bool is_background = false;
};

/// How a layout is run. It is a function of the layout and the number of ranks alone, so every
/// rank works it out for itself.
struct Plan {
    static constexpr std::uint32_t no_connection = ~std::uint32_t{0};

    /// Without `fuses`, the processes and connections are the same for any number of ranks.
    Plan(const Layout& layout, int ranks, bool fuses = true);

    double load() const;
    const PlannedProcess& heaviest() const;
    /// How many cores it can keep busy.
    double width() const { return load() / heaviest().load; }

    std::vector<PlannedProcess> processes;  ///< In the order of their first entities.
    std::vector<Connection> connections;    ///< In the order of their first channels.
    std::vector<std::uint32_t>
        connection_of_channel;  ///< `no_connection` for a channel inside a process.
    std::uint32_t stages = 1;

    /// The longest window with which no delayed message can arrive late.
    Time lookahead = never;

private:
    explicit Plan(const Layout& layout);
    void fuse_sparse_entities(Layout layout, int ranks);
};

/// Each assigns `rank` to the processes, with even loads: by whole subtrees, or with few
/// connections cut.
void partition_tree(std::vector<PlannedProcess>& processes,
                    const std::vector<Connection>& connections, int ranks);
void partition_graph(std::vector<PlannedProcess>& processes,
                     const std::vector<Connection>& connections, int ranks);

}  // namespace cachenet
