#include "driver/timed/wiring.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "spec/costs.hpp"

namespace cachenet::timed {
namespace {

bool has_only_expiry(const RunSpec& spec) {
    const auto only_expires = [](const NodeCache& cache) {
        const FreshnessRules& rules = cache.freshness;
        return !cache.starts_full() &&
               rules ==
                   FreshnessRules{.ttl = rules.ttl, .max_ttl = rules.max_ttl, .age = rules.age};
    };
    return spec.http && !spec.workload.has_changes() && spec.outages.empty() &&
           !spec.routes_shards() && spec.http->request_log.empty() &&
           !spec.workload.traits.has_ttls && !spec.timed->aggregate &&
           std::ranges::all_of(spec.caches.kinds(), only_expires);
}

}  // namespace

Wiring::Wiring(const RunSpec& spec, const Needs& needs, std::optional<EntityId> tree_origin,
               Layout& layout)
    : network_(spec.network),
      peers_(needs.peers),
      needs_alternatives_(spec.timed.value().least_response_time ||
                          needs.forwarding == Forwarding::by_preference),
      only_expires_(has_only_expiry(spec)),
      tree_origin_(tree_origin),
      ends_(2 * network_.links().size()),
      channels_(ends_.size()) {
    if (peers_ != nullptr && peers_->have_own_links()) link_peers();
    if (ends_.size() >= 1 << ArcField::count)
        throw Refusal("run.timing", "a timed network has at most 8,388,607 links");
    layout.is_tree = false;
    for (NodeId node = 0; tree_origin && node < network_.size(); ++node) {
        if (network_.route(node).next == no_node)
            below_origin_.push_back({node, reverse_of(network_.route(node).arc)});
    }
    for (EntityId entity = 0; entity < layout.entities.size(); ++entity) {
        if (!is_forwarder(entity)) continue;
        std::uint32_t port = 0;
        for (const auto [node, arc] : neighbours(entity)) {
            const Link& link = network_.link_of(arc);
            const EntityId other = node == no_node ? tree_origin_.value_or(0) : node;
            ends_[reverse_of(arc)] = {entity, port++};
            auto& channels = channels_[arc];
            const bool overtakes =
                link.bandwidth.per_second > 0 && !spec.timed.value().requests_queue;
            channels[0] = layout.connect(entity, other, link.delay);
            channels[1] = overtakes ? layout.connect(entity, other, link.delay) : channels[0];
            if (needs.sends_to_neighbours)
                channels[2] = layout.connect(entity, other, link.delay, true);
            if (link.delay > Time{0}) least_delay_ = std::min(least_delay_, link.delay);
        }
    }
    estimate_loads(spec, layout);
}

void Wiring::find_routes(std::span<const EntityId> entities) {
    std::vector<NodeId> nodes(entities.begin(),
                              std::lower_bound(entities.begin(), entities.end(), network_.size()));
    routes_ = nodes.size() == network_.size()
                  ? &network_.route_table(needs_alternatives_)
                  : &own_routes_.emplace_back(network_, std::move(nodes), needs_alternatives_);
}

void Wiring::link_peers() {
    for (const std::vector<NodeId>& group : peers_->groups()) {
        first_peer_arcs_.push_back(ends_.size());
        ends_.resize(ends_.size() + group.size() * (group.size() - 1));
        for (const NodeId node : group) {
            for (const auto [peer, arc] : peers(node)) {
                if (peer != node) ends_[arc] = {peer, port_to_peer(peer, node)};
            }
        }
    }
}

std::vector<Neighbour> Wiring::peers(NodeId node) const {
    if (first_peer_arcs_.empty() || node == no_node) return {};
    const auto [group, own] = peers_->membership_of(node);
    if (group == PeerRoutes::no_group) return {};
    std::vector<Neighbour> all;
    for (const NodeId peer : peers_->groups()[group]) {
        const std::uint32_t other = all.size();
        const auto [low, high] = std::minmax(own, other);
        all.push_back(
            {peer, first_peer_arcs_[group] + high * (high - 1) + 2 * low + (own > other ? 1 : 0)});
    }
    return all;
}

Port Wiring::port_to_peer(NodeId node, NodeId peer) const {
    return peers_->have_own_links()
               ? network_.neighbours(node).size() + peers_->membership_of(peer).position
               : end_of(reverse_of(peers_->next(node, peer).arc)).port;
}

void Wiring::estimate_loads(const RunSpec& spec, Layout& layout) {
    const std::vector<double> flows = request_flows(spec, 0.8);
    double visits = 0;
    for (NodeId node = 0; node < flows.size(); ++node) {
        layout.entities[node].load += cost::timed_visit * flows[node];
        visits += flows[node];
    }
    events_per_window_ = 2 * visits * spec.workload.rate * in_seconds(least_delay_);
    layout.request_rate = spec.workload.rate;
    for (EntityId entity = 0; entity < layout.entities.size(); ++entity)
        layout.entities[entity].can_be_joined = is_forwarder(entity);
}

std::string Wiring::parallelism() const {
    if (least_delay_ == never) return "No link has a delay, so all nodes run as one process.";
    return fmt::format(
        "Nodes run apart for the delay of the links between them, at least {}, in which about "
        "{:.2g} events fall. Nodes share a process where that is too few to be worth an exchange.",
        format_seconds(in_seconds(least_delay_)), events_per_window_);
}

std::string name_of_arc(const Network& network, ArcId arc) {
    const auto name = [&](NodeId node) {
        return node == no_node ? "the origin" : quote(network.name_of(node));
    };
    const Link& link = network.link_of(arc);
    return fmt::format("the link from {} to {}", name(arc % 2 == 0 ? link.a : link.b),
                       name(arc % 2 == 0 ? link.b : link.a));
}

std::string name_of_tier(const Network& network, NodeId node, std::size_t tier) {
    return fmt::format("tier {} of {}", tier + 1, quote(network.name_of(node)));
}

}  // namespace cachenet::timed
