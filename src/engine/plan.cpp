#include "engine/plan.hpp"

#include <algorithm>
#include <memory_resource>
#include <numeric>
#include <optional>
#include <unordered_map>

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <fmt/core.h>

#include "cachenet/core/error.hpp"

namespace cachenet {
namespace {

bool is_instant(const Channel& channel) {
    return channel.delay == Time{0};
}

using Graph = boost::compressed_sparse_row_graph<>;

/// Of the sites, with the channels without delay.
Graph instant_graph(const Layout& layout) {
    std::vector<std::pair<SiteId, SiteId>> arcs;
    arcs.reserve(layout.channels.size());
    for (const Channel& channel : layout.channels) {
        if (is_instant(channel)) arcs.emplace_back(channel.from, channel.to);
    }
    return {boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(), layout.sites.size()};
}

/// For each site, its strongly connected set. An arc between two sets always leads to the one with
/// the lower number.
std::vector<std::uint32_t> connected_sets(const Graph& graph) {
    std::vector<std::uint32_t> sets(num_vertices(graph));
    boost::strong_components(
        graph, boost::make_iterator_property_map(sets.begin(), get(boost::vertex_index, graph)));
    return sets;
}

/// For each set, the longest chain of arcs that leads to it.
std::vector<std::uint32_t> stages_of(const Graph& graph, const std::vector<std::uint32_t>& sets) {
    std::vector<SiteId> sites(sets.size());
    std::iota(sites.begin(), sites.end(), 0);
    std::sort(sites.begin(), sites.end(), [&](SiteId a, SiteId b) { return sets[a] > sets[b]; });
    std::vector<std::uint32_t> stages(sets.size());
    for (const std::size_t site : sites) {
        for (auto [next, end] = adjacent_vertices(site, graph); next != end; ++next) {
            if (const std::uint32_t to = sets[*next]; to != sets[site])
                stages[to] = std::max(stages[to], stages[sets[site]] + 1);
        }
    }
    return stages;
}

Time lookahead_of(const std::vector<Island>& islands, const std::vector<Lane>& lanes) {
    Time lookahead = never;
    for (const Lane& lane : lanes) {
        // The receiver may be this many windows past the sender when a message gets there.
        const auto lead = std::int64_t{islands[lane.from].stage} + 1 - islands[lane.to].stage;
        if (lead <= 0) continue;
        if (lane.delay.count() < lead) {
            throw InputError(
                fmt::format("a link's delay or an epoch of {} ns is too short to be cut into "
                            "windows; make it at least {} ns",
                            lane.delay.count(), lead));
        }
        lookahead = std::min(lookahead, lane.delay / lead);
    }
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
    const Graph graph = instant_graph(layout);
    const std::vector<std::uint32_t> sets = connected_sets(graph);
    const std::vector<std::uint32_t> stage_of_set = stages_of(graph, sets);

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
        island.is_spread |= layout.sites[site].is_spread;
        island.memory += layout.sites[site].memory;
        stages = std::max(stages, island.stage + 1);
    }

    std::pmr::monotonic_buffer_resource arena;
    std::pmr::unordered_map<std::uint64_t, std::uint32_t> instant_lanes(layout.channels.size(),
                                                                        &arena);
    lanes.reserve(layout.channels.size());
    for (const Channel& channel : layout.channels) {
        const Lane lane{island_of_set[sets[channel.from]], island_of_set[sets[channel.to]],
                        channel.delay, channel.for_chores};
        auto number = static_cast<std::uint32_t>(lanes.size());
        if (lane.from == lane.to) {
            number = no_lane;
        } else if (is_instant(channel)) {
            number = instant_lanes.try_emplace(std::uint64_t{lane.from} << 32 | lane.to, number)
                         .first->second;
        }
        if (number == lanes.size()) lanes.push_back(lane);
        lane_of_channel.push_back(number);
    }
    lookahead = lookahead_of(islands, lanes);
}

}  // namespace cachenet
