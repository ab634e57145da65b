#include "strategy/off_path/hash.hpp"

#include <cmath>
#include <set>

#include <fmt/format.h>

#include "core/text.hpp"
#include "spec/costs.hpp"
#include "spec/node_cache.hpp"

namespace cachenet {
namespace {

std::vector<std::vector<NodeId>> read_groups(const Value& value, const Keys& keys) {
    const Network& network = keys.spec().network;
    std::vector<std::vector<NodeId>> groups;
    if (value.is_list()) {
        std::set<NodeId> named;
        for (const Value& group : value.list()) {
            if (!group.is_list() || group.list().empty()) group.expected("a list of nodes");
            groups.emplace_back();
            for (const Value& name : group.list()) {
                groups.back().push_back(keys.node_named(name));
                if (!named.insert(groups.back().back()).second) name.fail("names a node twice");
            }
        }
        for (const NodeId node : network.requesters()) {
            if (!named.contains(node)) groups.push_back({node});
        }
    } else if (value.one_of({"all", "siblings"}) == "all") {
        groups.emplace_back();
        for (NodeId node = 0; node < network.size(); ++node) {
            if (network.has_cache(node) || network.has_users(node)) groups.back().push_back(node);
        }
    } else {
        if (!network.is_tree()) value.fail("only a tree has siblings; list the groups");
        for (const NodeId edge : network.requesters()) {
            if (edge == 0 || network.route(edge).next != network.route(edge - 1).next)
                groups.emplace_back();
            groups.back().push_back(edge);
        }
    }
    return groups;
}

const HashOptions& checked_options(const RunSpec& spec) {
    constexpr std::size_t largest = 5000;
    const auto& options = spec.options<HashOptions>();
    for (const std::vector<NodeId>& group : options.groups) {
        if (group.size() <= largest) continue;
        throw Refusal("strategy.groups",
                      fmt::format("a group has {}; the limit is {}", counted(group.size(), "node"),
                                  grouped(largest)));
    }
    if (options.delivery == ResponsiblePeers::Delivery::symmetric) return options;
    if (spec.timed || spec.http) {
        throw Refusal("strategy.delivery",
                      "under timed links, expiry or outages, an answer takes its request's way "
                      "back; choose \"symmetric\"");
    }
    if (options.peer_delay && spec.network.levels() > 1) {
        throw Refusal("strategy.delivery",
                      "what a group of edges misses comes back through the levels above; choose "
                      "\"symmetric\"");
    }
    return options;
}

OnRequestersRoute rule_for(const RunSpec& spec, ResponsiblePeers::Delivery delivery) {
    const bool is_asymmetric = delivery == ResponsiblePeers::Delivery::asymmetric;
    return {
        {}, is_asymmetric, is_asymmetric ? Routes(spec.network) : Routes{}, spec.origin_choice()};
}

/// Without a salt, the shards of a node would divide the objects just as the nodes do, and one
/// shard would get all of the node's objects.
std::uint64_t salt_for(const RunSpec& spec) {
    const auto is_sharded = [](const NodeCache& cache) { return cache.shards > 1; };
    return std::ranges::any_of(spec.caches.kinds(), is_sharded) ? scramble(1) : 0;
}

}  // namespace

void HashOptions::declare(Keys& keys) {
    keys.choice(delivery,
                {"strategy.delivery", "'symmetric'", "How a missed object comes back under hash"},
                {"symmetric", "asymmetric", "multicast"});
    bool are_edges = false;
    keys.declare({"strategy.groups", "'all'", "The nodes that divide the objects among them"},
                 [&](const Value& value) {
                     const Network& network = keys.spec().network;
                     groups = read_groups(value, keys);
                     const auto has_only_edges = [&](const std::vector<NodeId>& group) {
                         return network.level_of(std::ranges::max(group)) == 0;
                     };
                     are_edges = network.is_tree() && !value.is("all") &&
                                 std::ranges::all_of(groups, has_only_edges);
                 });
    Time delay{0};
    keys.time(delay,
              {"strategy.peer_delay", "'1 ms'",
               "The one-way delay between two members of a cloud or a group in a tree"},
              Time{0}, Link::longest_delay);
    if (are_edges) peer_delay = delay;
    if (!are_edges) keys.unused("strategy.peer_delay", "the members use the network's links");
}

HashNode::HashNode(const RunSpec& spec, const ResponsiblePeers& peers, NodeShard shard,
                   std::unique_ptr<Cache> cache)
    : OnPathNode(spec, rule_for(spec, peers.delivery()), shard, std::move(cache),
                 peers.peers().have_own_links() ? Decision::forward(true) : Decision::fetch(true)),
      peers_(peers),
      origins_(spec.network.origins()),
      origin_of_(spec.origin_choice()) {}

HashRouting::HashRouting(const RunSpec& spec)
    : Strategy(spec),
      routes_(spec.network, checked_options(spec).groups, spec.options<Options>().peer_delay),
      responsible_(routes_, weights(), spec.options<Options>().delivery, salt_for(spec)) {}

/// The weights count bytes, so that caches of either unit compare. If a group has unlimited caches,
/// those take all objects, in equal parts.
std::vector<std::uint64_t> HashRouting::weights() const {
    std::vector<std::uint64_t> weights(spec_.network.size());
    for (const std::vector<NodeId>& group : routes_.groups()) {
        const auto room = [&](NodeId node) {
            const Capacity capacity = spec_.caches[node].capacity;
            const bool counts_objects = !capacity.in_bytes() && !capacity.is_unlimited();
            return capacity.is_unlimited() ? 1e300
                                           : static_cast<double>(capacity.amount) *
                                                 (counts_objects ? spec_.workload.mean_size : 1);
        };
        const double most = room(std::ranges::max(group, {}, room));
        for (const NodeId node : group)
            weights[node] = most > 0 ? std::llround(room(node) / most * 0x1p40) : 0;
    }
    return weights;
}

Needs HashRouting::needs() const {
    const bool has_levels = routes_.have_own_links();
    return {.reach = has_levels ? Reach::all_caches : Reach::own_cache,
            .peers = &routes_,
            .responsible = &responsible_,
            .levels = has_levels ? spec_.network.levels() : 1,
            .messages_per_request = 2 + (has_levels ? spec_.network.levels() : 1)};
}

void HashRouting::check_policy(NodeId node) const {
    if (!is_used(node)) return;
    refuse_static(spec_, node,
                  "a cache gets only its share of the objects, which \"static\" does not know of");
}

std::vector<double> HashRouting::work() const {
    const std::vector<std::uint64_t> shares = weights();
    std::vector<double> work(shares.size());
    for (const std::vector<NodeId>& group : routes_.groups()) {
        double requests = 0;
        double sum = 1e-9;
        for (const NodeId node : group) {
            requests += spec_.network.has_users(node) ? request_share(spec_, node) : 0;
            sum += static_cast<double>(shares[node]);
        }
        for (const NodeId node : group)
            work[node] =
                2 * cost::inner_lookup * requests * static_cast<double>(shares[node]) / sum;
    }
    return work;
}

HashNode HashRouting::node(NodeShard shard) const {
    const Capacity room = is_used(shard.node) ? spec_.caches[shard.node].capacity : Capacity{};
    const CacheRole role{.expected = room, .most = room, .shard = shard.shard};
    return {spec_, responsible_, shard, make_routed_cache(spec_, shard.node, role)};
}

}  // namespace cachenet
