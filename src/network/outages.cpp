#include "network/outages.hpp"

#include <algorithm>
#include <queue>

namespace cachenet {

std::vector<NodeChange> node_changes_of(std::span<const Outage> outages) {
    std::vector<NodeChange> changes;
    for (const Outage& outage : outages) {
        if (outage.link || outage.node == no_node) continue;
        changes.push_back({outage.start, outage.node, false, outage.is_cold});
        if (outage.end != never) changes.push_back({outage.end, outage.node, true, outage.is_cold});
    }
    std::ranges::stable_sort(
        changes, {}, [](const NodeChange& one) { return std::pair(one.time, !one.comes_back); });
    return changes;
}

Outages::Outages(const Network& network, std::vector<Outage> outages)
    : network_(network), outages_(std::move(outages)) {
    for (const Outage& outage : outages_)
        changes_.insert(changes_.end(), {outage.start, outage.end});
    std::ranges::sort(changes_);
    changes_.erase(std::unique(changes_.begin(), changes_.end()), changes_.end());
    std::erase(changes_, never);
    down_.resize(changes_.size() + 1);
    for (const Outage& outage : outages_) {
        for (std::size_t phase = phase_at(outage.start);
             phase < down_.size() && start_of(phase) < outage.end; ++phase)
            down_[phase].push_back(&outage);
    }
    for (std::size_t phase = 0; phase < down_.size(); ++phase) {
        for (const Outage* outage : down_[phase]) {
            if (!outage->link && outage->failover == Outage::Failover::nearest &&
                network.has_users(outage->node))
                find_stand_in(phase, outage->node);
        }
    }
}

const Outage* Outages::outage_of(std::size_t phase, NodeId node) const {
    const auto found = std::ranges::find_if(
        down_[phase], [=](const Outage* outage) { return !outage->link && outage->node == node; });
    return found == down_[phase].end() ? nullptr : *found;
}

bool Outages::is_open(std::size_t phase, Neighbour next) const {
    const bool can_be_skipped = network_.is_tree() && next.node != no_node;
    return std::ranges::none_of(down_[phase], [=](const Outage* outage) {
        return outage->link ? outage->link == next.arc / 2
                            : outage->node == next.node && !can_be_skipped;
    });
}

bool Outages::was_emptied(NodeId node, std::size_t after, std::size_t phase) const {
    return std::ranges::any_of(outages_, [&](const Outage& outage) {
        return !outage.link && outage.node == node && outage.is_cold &&
               phase_at(outage.start) > after && phase_at(outage.start) <= phase;
    });
}

std::uint32_t Outages::way_on(std::size_t phase, NodeId node, OriginId origin,
                              std::uint32_t usual) const {
    const std::span<const Neighbour> neighbours = network_.neighbours(node);
    const NodeId target = network_.origins()[origin];
    if (!network_.is_tree() && !is_down(phase, target)) {
        const std::lock_guard lock(mutex_);
        std::vector<NodeId>& next = next_hops_[{phase, origin}];
        if (next.empty()) {
            for (const Route& route :
                 network_.routes_to(target, [&](Neighbour hop) { return is_open(phase, hop); }))
                next.push_back(route.next);
        }
        if (next[node] != no_node)
            return std::ranges::find(neighbours, next[node], &Neighbour::node) - neighbours.begin();
    }
    return is_open(phase, neighbours[usual]) ? usual : no_way;
}

/// By delay and then by hops. Of equally near ones the next in node order comes first, so that no
/// edge gets the users of all.
void Outages::find_stand_in(std::size_t phase, NodeId node) {
    using Reached = std::tuple<Time, std::uint32_t, NodeId>;  // The last counts from `node` on.
    const NodeId places = network_.size() + 1;                // The origin of a tree has the last.
    std::vector<bool> is_reached(places);
    std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier;
    for (frontier.emplace(Time{0}, 0, 0); !frontier.empty();) {
        const auto [delay, hops, turn] = frontier.top();
        frontier.pop();
        const NodeId at = (node + turn) % places;
        if (is_reached[at]) continue;
        is_reached[at] = true;
        if (network_.has_users(at) && !is_down(phase, at)) {
            stand_ins_[{phase, node}] = {at, delay};
            return;
        }
        const auto reach = [&, delay = delay, hops = hops](NodeId other, ArcId arc) {
            frontier.emplace(delay + network_.link_of(arc).delay, hops + 1,
                             (std::min(other, places - 1) + places - node) % places);
        };
        for (NodeId top = 0; at == places - 1 && top < at; ++top) {
            if (network_.route(top).next == no_node) reach(top, network_.route(top).arc);
        }
        if (at == places - 1) continue;
        for (const Neighbour neighbour : network_.neighbours(at))
            reach(neighbour.node, neighbour.arc);
    }
}

std::optional<Outages::StandIn> Outages::stand_in_for(std::size_t phase, NodeId node) const {
    const auto found = stand_ins_.find({phase, node});
    return found == stand_ins_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace cachenet
