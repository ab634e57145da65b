#pragma once

#include <vector>

#include "engine/model.hpp"

namespace cachenet {

/// The sites that one process runs.
struct Island {
    std::vector<SiteId> sites;
    double load = 0;
    double memory = 0;
    std::uint32_t stage = 0;  ///< In step s it works on window s - stage.
    bool is_spread = false;
    int rank = 0;
};

/// The queue between two islands that stands for one channel with delay, or for all without.
struct Lane {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    Time delay{};
    bool for_chores = false;
};

/// How a layout is run. It is a function of the layout and the number of ranks alone, so every
/// rank works it out for itself.
struct Plan {
    static constexpr std::uint32_t no_lane = ~std::uint32_t{0};

    /// Without `fuses`, the islands and lanes are the same for any number of ranks.
    Plan(const Layout& layout, int ranks, bool fuses = true);

    double load() const;
    const Island& heaviest() const;
    /// How many cores it can keep busy.
    double width() const { return load() / heaviest().load; }

    std::vector<Island> islands;                 ///< In the order of their first sites.
    std::vector<Lane> lanes;                     ///< In the order of their first channels.
    std::vector<std::uint32_t> lane_of_channel;  ///< `no_lane` for a channel inside an island.
    std::uint32_t stages = 1;

    /// The longest window with which no delayed message can arrive late.
    Time lookahead = never;

private:
    explicit Plan(const Layout& layout);
    void fuse_sparse_sites(Layout layout, int ranks);
};

/// Each assigns `rank` to the islands, with even loads: by whole subtrees, or with few lanes cut.
void partition_tree(std::vector<Island>& islands, const std::vector<Lane>& lanes, int ranks);
void partition_graph(std::vector<Island>& islands, const std::vector<Lane>& lanes, int ranks);

}  // namespace cachenet
