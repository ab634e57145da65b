#include "engine/plan.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>

#include "cachenet/core/error.hpp"

namespace cachenet {
namespace {

bool is_instant(const Channel& channel) {
    return channel.delay == Time{0};
}

/// For each site, its strongly connected set under the channels without delay. Such a channel
/// between two sets always leads to the one with the lower number.
std::vector<std::uint32_t> connected_sets(const Layout& layout) {
    boost::adjacency_list<> graph(layout.sites.size());
    for (const Channel& channel : layout.channels) {
        if (is_instant(channel)) boost::add_edge(channel.from, channel.to, graph);
    }
    std::vector<std::uint32_t> sets(layout.sites.size());
    boost::strong_components(graph, sets.data());
    return sets;
}

/// For each set, the longest chain of channels without delay that leads to it.
std::vector<std::uint32_t> stages_of(const Layout& layout, const std::vector<std::uint32_t>& sets) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> arcs;
    for (const Channel& channel : layout.channels) {
        if (is_instant(channel) && sets[channel.from] != sets[channel.to]) {
            arcs.emplace_back(sets[channel.from], sets[channel.to]);
        }
    }
    std::sort(arcs.rbegin(), arcs.rend());
    std::vector<std::uint32_t> stages(sets.size());
    for (const auto& [from, to] : arcs) stages[to] = std::max(stages[to], stages[from] + 1);
    return stages;
}

Time lookahead_of(const std::vector<Island>& islands, const std::vector<Lane>& lanes) {
    Time lookahead = never;
    for (const Lane& lane : lanes) {
        // The receiver may be this many windows past the sender when a message gets there.
        const auto lead = std::int64_t{islands[lane.from].stage} + 1 - islands[lane.to].stage;
        if (lead > 0) lookahead = std::min(lookahead, lane.delay / lead);
    }
    if (lookahead == Time{0}) throw Error("a channel's delay is too short to be cut into windows");
    return lookahead;
}

}  // namespace

Plan::Plan(const Layout& layout, int ranks, bool fuses) : Plan(layout) {
    (layout.is_tree ? partition_tree : partition_graph)(islands, lanes, ranks);
    const auto is_sparse = [](const Site& site) { return site.is_sparse; };
    if (fuses && std::any_of(layout.sites.begin(), layout.sites.end(), is_sparse))
        fuse_sparse_sites(layout, ranks);
}

double Plan::load() const {
    double sum = 0;
    for (const Island& island : islands) sum += island.load;
    return sum;
}

const Island& Plan::heaviest() const {
    return *std::max_element(islands.begin(), islands.end(),
                             [](const Island& a, const Island& b) { return a.load < b.load; });
}

void Plan::fuse_sparse_sites(Layout layout, int ranks) {
    std::vector<int> rank_of(layout.sites.size());
    std::vector<std::optional<SiteId>> first(ranks);
    for (const Island& island : islands) {
        for (const SiteId site : island.sites) {
            rank_of[site] = island.rank;
            if (!layout.sites[site].is_sparse) continue;
            const SiteId hub = first[island.rank].emplace(first[island.rank].value_or(site));
            layout.connect(hub, site);
            layout.connect(site, hub);
        }
    }
    *this = Plan(layout);
    for (Island& island : islands) island.rank = rank_of[island.sites.front()];
}

Plan::Plan(const Layout& layout) {
    const std::vector<std::uint32_t> sets = connected_sets(layout);
    const std::vector<std::uint32_t> stage_of_set = stages_of(layout, sets);

    std::vector<std::uint32_t> island_of_set(sets.size(), no_lane);
    for (SiteId site = 0; site < sets.size(); ++site) {
        std::uint32_t& number = island_of_set[sets[site]];
        if (number == no_lane) {
            number = static_cast<std::uint32_t>(islands.size());
            islands.push_back({.sites = {}, .stage = stage_of_set[sets[site]]});
        }
        Island& island = islands[number];
        island.sites.push_back(site);
        island.load += layout.sites[site].load;
        island.memory += layout.sites[site].memory;
        stages = std::max(stages, island.stage + 1);
    }

    std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> instant_lanes;
    for (const Channel& channel : layout.channels) {
        const Lane lane{island_of_set[sets[channel.from]], island_of_set[sets[channel.to]],
                        channel.delay, channel.for_chores};
        auto number = static_cast<std::uint32_t>(lanes.size());
        if (lane.from == lane.to) {
            number = no_lane;
        } else if (is_instant(channel)) {
            number = instant_lanes.try_emplace({lane.from, lane.to}, number).first->second;
        }
        if (number == lanes.size()) lanes.push_back(lane);
        lane_of_channel.push_back(number);
    }
    lookahead = lookahead_of(islands, lanes);
}

}  // namespace cachenet
