#include "engine/plan.hpp"

#include <algorithm>
#include <memory_resource>
#include <numeric>
#include <optional>
#include <unordered_map>

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <fmt/format.h>

#include "cachenet/core/error.hpp"

namespace cachenet {
namespace {

bool is_instant(const Channel& channel) {
    return channel.delay == Time{0};
}

using ChannelGraph = boost::compressed_sparse_row_graph<>;

/// Returns the graph of the entities, with the channels without delay, and each tie both ways.
ChannelGraph instant_graph(const Layout& layout,
                           const std::vector<std::pair<EntityId, EntityId>>& ties) {
    std::vector<std::pair<EntityId, EntityId>> arcs;
    arcs.reserve(layout.channels.size());
    for (const Channel& channel : layout.channels) {
        if (is_instant(channel)) arcs.emplace_back(channel.from, channel.to);
    }
    for (const auto& [a, b] : ties) arcs.insert(arcs.end(), {{a, b}, {b, a}});
    return {boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(), layout.entities.size()};
}

/// For each entity, its strongly connected set. An arc between two sets always leads to the one
/// with the lower number.
std::vector<std::uint32_t> connected_sets(const ChannelGraph& graph) {
    std::vector<std::uint32_t> sets(num_vertices(graph));
    boost::strong_components(
        graph, boost::make_iterator_property_map(sets.begin(), get(boost::vertex_index, graph)));
    return sets;
}

/// For each set, the longest chain of arcs that leads to it.
std::vector<std::uint32_t> stages_of(const ChannelGraph& graph,
                                     const std::vector<std::uint32_t>& sets) {
    std::vector<EntityId> entities(sets.size());
    std::iota(entities.begin(), entities.end(), 0);
    std::sort(entities.begin(), entities.end(),
              [&](EntityId a, EntityId b) { return sets[a] > sets[b]; });
    std::vector<std::uint32_t> stages(sets.size());
    for (const std::size_t entity : entities) {
        for (auto [next, end] = adjacent_vertices(entity, graph); next != end; ++next) {
            if (const std::uint32_t to = sets[*next]; to != sets[entity])
                stages[to] = std::max(stages[to], stages[sets[entity]] + 1);
        }
    }
    return stages;
}

Time lookahead_of(const std::vector<PlannedProcess>& processes,
                  const std::vector<Connection>& connections) {
    Time lookahead = never;
    for (const Connection& connection : connections) {
        // The receiver may be this many windows past the sender when a message gets there.
        const auto lead =
            std::int64_t{processes[connection.from].stage} + 1 - processes[connection.to].stage;
        if (lead <= 0) continue;
        if (connection.delay.count() < lead) {
            throw InputError(
                fmt::format("a link's delay or an epoch of {} ns is too short to be cut into "
                            "windows; make it at least {} ns",
                            connection.delay.count(), lead));
        }
        lookahead = std::min(lookahead, connection.delay / lead);
    }
    return lookahead;
}

/// Has the rank of an entity trade all its processes with rank 0, which keeps the loads as they
/// are.
void move_to_first_rank(EntityId entity, std::vector<PlannedProcess>& processes) {
    const auto runs_it = [&](const PlannedProcess& process) {
        return std::ranges::binary_search(process.entities, entity);
    };
    const int rank = std::ranges::find_if(processes, runs_it)->rank;
    for (PlannedProcess& process : processes) {
        if (process.rank == 0 || process.rank == rank) process.rank = rank - process.rank;
    }
}

}  // namespace

Plan::Plan(const Layout& layout, int ranks, int threads) : Plan(layout, Ties{}) {
    const Joining joining = choose_joining(*this, layout.request_rate, ranks, threads);
    Ties ties;
    for (const Connection& connection : connections) {
        if (connection.delay >= joining.shortest_cut) continue;
        const PlannedProcess& from = processes[connection.from];
        const PlannedProcess& to = processes[connection.to];
        if (from.can_be_joined && to.can_be_joined)
            ties.emplace_back(from.entities.front(), to.entities.front());
    }
    if (!ties.empty()) *this = Plan(layout, ties);
    (layout.is_tree ? partition_tree : partition_graph)(processes, connections,
                                                        std::max(joining.parts, ranks));
    if (joining.parts > 0) join_parts(layout, std::move(ties), joining.parts, ranks);
    if (layout.on_first_rank) move_to_first_rank(*layout.on_first_rank, processes);
}

double Plan::load() const {
    double sum = 0;
    for (const PlannedProcess& process : processes) sum += process.load;
    return sum;
}

const PlannedProcess& Plan::heaviest() const {
    return *std::max_element(
        processes.begin(), processes.end(),
        [](const PlannedProcess& a, const PlannedProcess& b) { return a.load < b.load; });
}

void Plan::join_parts(const Layout& layout, Ties ties, int parts, int ranks) {
    std::vector<int> part_of(layout.entities.size());
    std::vector<std::optional<EntityId>> first(parts);
    for (const PlannedProcess& process : processes) {
        const EntityId entity = process.entities.front();
        part_of[entity] = process.rank;
        if (!process.can_be_joined) continue;
        std::optional<EntityId>& hub = first[process.rank];
        hub ? void(ties.emplace_back(*hub, entity)) : void(hub = entity);
    }
    *this = Plan(layout, ties);
    for (PlannedProcess& process : processes)
        process.rank = part_of[process.entities.front()] / (parts / ranks);
}

Plan::Plan(const Layout& layout, const Ties& ties) : has_joined(!ties.empty()) {
    const ChannelGraph graph = instant_graph(layout, ties);
    const std::vector<std::uint32_t> sets = connected_sets(graph);
    const std::vector<std::uint32_t> stage_of_set = stages_of(graph, sets);

    std::vector<std::uint32_t> process_of_set(sets.size(), no_connection);
    processes.reserve(sets.empty() ? 0 : std::ranges::max(sets) + 1);
    for (EntityId entity = 0; entity < sets.size(); ++entity) {
        std::uint32_t& number = process_of_set[sets[entity]];
        if (number == no_connection) {
            number = static_cast<std::uint32_t>(processes.size());
            processes.push_back({.entities = {}, .stage = stage_of_set[sets[entity]]});
        }
        PlannedProcess& process = processes[number];
        process.entities.push_back(entity);
        process.load += layout.entities[entity].load;
        process.is_spread |= layout.entities[entity].is_spread;
        process.can_be_joined |= layout.entities[entity].can_be_joined;
        process.stays |= layout.entities[entity].stays ||
                         (has_joined && process.can_be_joined && process.entities.size() > 1);
        process.memory += layout.entities[entity].memory;
        stages = std::max(stages, process.stage + 1);
    }

    std::pmr::monotonic_buffer_resource arena;
    std::pmr::unordered_map<std::uint64_t, std::uint32_t> instant_connections(
        layout.channels.size(), &arena);
    connections.reserve(layout.channels.size());
    connection_of_channel.reserve(layout.channels.size());
    for (const Channel& channel : layout.channels) {
        const Connection connection{process_of_set[sets[channel.from]],
                                    process_of_set[sets[channel.to]], channel.delay,
                                    channel.is_background};
        auto number = static_cast<std::uint32_t>(connections.size());
        if (connection.from == connection.to) {
            number = no_connection;
        } else if (is_instant(channel)) {
            number = instant_connections
                         .try_emplace(std::uint64_t{connection.from} << 32 | connection.to, number)
                         .first->second;
        }
        if (number == connections.size()) connections.push_back(connection);
        connection_of_channel.push_back(number);
    }
    lookahead = lookahead_of(processes, connections);
}

}  // namespace cachenet
