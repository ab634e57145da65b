#include "engine/share.hpp"

namespace cachenet {
namespace {

void deal_connections(const Plan& plan, std::vector<Share>& shares) {
    struct Places {
        std::uint32_t at_sender;
        std::uint32_t at_receiver;
    };
    std::vector<Places> places;
    places.reserve(plan.connections.size());
    for (const Connection& connection : plan.connections) {
        const Share::End end{static_cast<std::uint32_t>(places.size()), connection,
                             plan.processes[connection.from].rank,
                             plan.processes[connection.to].rank};
        std::vector<Share::End>& sender = shares[end.from_rank].ends;
        std::vector<Share::End>& receiver = shares[end.to_rank].ends;
        places.push_back({static_cast<std::uint32_t>(sender.size()),
                          static_cast<std::uint32_t>(receiver.size())});
        sender.push_back(end);
        if (end.to_rank != end.from_rank) receiver.push_back(end);
    }
    for (ChannelId channel = 0; channel < plan.connection_of_channel.size(); ++channel) {
        const std::uint32_t number = plan.connection_of_channel[channel];
        if (number == Plan::no_connection) continue;
        const int from = plan.processes[plan.connections[number].from].rank;
        const int to = plan.processes[plan.connections[number].to].rank;
        shares[from].channels.emplace_back(channel, places[number].at_sender);
        if (to != from) shares[to].channels.emplace_back(channel, places[number].at_receiver);
    }
}

void name_parts(const Plan& plan, const Plan& apart, const Layout& layout,
                std::vector<Share>& shares) {
    std::vector<std::uint32_t> process_of(layout.entities.size());
    for (std::uint32_t number = 0; number < plan.processes.size(); ++number) {
        for (const EntityId entity : plan.processes[number].entities) process_of[entity] = number;
    }
    const auto parts_at = [&](std::uint32_t process) -> Share::Parts& {
        return shares[plan.processes[process].rank].parts;
    };
    for (const PlannedProcess& part : apart.processes) {
        const std::uint32_t whole = process_of[part.entities.front()];
        if (part.entities.size() < plan.processes[whole].entities.size())
            parts_at(whole).joined[whole].processes.push_back(part.entities);
    }
    // Connections are numbered in the order of their first channels.
    std::uint32_t next = 0;
    for (ChannelId channel = 0; channel < layout.channels.size(); ++channel) {
        if (apart.connection_of_channel[channel] != next) continue;
        const std::uint32_t receiver = process_of[layout.channels[channel].to];
        if (plan.connection_of_channel[channel] == Plan::no_connection) {
            parts_at(receiver).joined[receiver].connections.push_back(next++);
        } else {
            parts_at(receiver).inputs.emplace_back(next++, channel);
        }
    }
}

}  // namespace

std::vector<Share> shares_of(Plan plan, const Layout& layout, int ranks) {
    std::vector<Share> shares(ranks);
    if (plan.has_joined) {
        name_parts(plan, Plan::apart(layout), layout, shares);
    } else {
        name_parts(plan, plan, layout, shares);
    }
    deal_connections(plan, shares);
    std::vector<std::size_t> counts(ranks);
    for (const PlannedProcess& process : plan.processes) ++counts[process.rank];
    for (int rank = 0; rank < ranks; ++rank) {
        shares[rank].processes.reserve(counts[rank]);
        shares[rank].stages = plan.stages;
        shares[rank].lookahead = plan.lookahead;
    }
    for (std::uint32_t number = 0; number < plan.processes.size(); ++number) {
        Share& share = shares[plan.processes[number].rank];
        share.processes.push_back({number, std::move(plan.processes[number])});
    }
    return shares;
}

}  // namespace cachenet
