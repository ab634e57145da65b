// Warnings of scenarios whose results are right, but invite a false conclusion about a strategy.

#include <fmt/format.h>

#include "core/text.hpp"
#include "plugin/registration.hpp"
#include "strategy/off_path/hash.hpp"
#include "study/findings.hpp"

namespace cachenet {
namespace {

/// Returns about what share of the requests `hash` can never serve because their object's origin is
/// a member of their group: either the requester itself, or the responsible cache.
double share_lost_to_origins(const RunSpec& spec) {
    const Network& network = spec.network;
    const auto is_origin = [&](NodeId node) {
        return std::ranges::binary_search(network.origins(), node);
    };
    const auto room_of = [&](NodeId node) {
        const Capacity capacity = spec.caches[node].capacity;
        return static_cast<double>(capacity.amount) *
               (capacity.in_bytes() ? 1 : spec.workload.mean_size);
    };
    double all_rates = 0;
    double lost_rate = 0;
    for (const std::vector<NodeId>& group : spec.options<HashOptions>().groups) {
        double room = 0;
        double rate = 0;
        for (const NodeId node : group) {
            room += room_of(node);
            rate += spec.workload.demands[node].rate;
        }
        all_rates += rate;
        if (group.size() == 1 || room == 0) continue;
        for (const NodeId node : group) {
            const double own_rate = spec.workload.demands[node].rate;
            if (is_origin(node)) lost_rate += own_rate + (rate - own_rate) * room_of(node) / room;
        }
    }
    return all_rates > 0 ? lost_rate / all_rates / static_cast<double>(network.origins().size())
                         : 0;
}

Notes notes_on_hash(const Variant& variant) {
    const double share = share_lost_to_origins(variant.spec());
    if (share < 0.01) return {};
    return {fmt::format(
        "warning: {}: \"hash\" loses hits to origins inside its group: about {:.0f}% of the "
        "requests start at their object's origin or hash to it, and count as misses, since an "
        "origin never caches its own objects; name in topology.origin a node that is not among "
        "topology.requesters",
        variant.settings().file(), 100 * share)};
}

/// Whether a request may meet several caches that have room on its way from `requester`.
bool meets_several_caches(const RunSpec& spec, NodeId requester) {
    if (!spec.network.has_one_origin()) return spec.network.levels() > 1;
    const auto has_room = [&](NodeId node) { return spec.caches[node].capacity.amount > 0; };
    return std::ranges::count_if(spec.network.path(requester), has_room) > 1;
}

Notes notes_on_big(const Variant& variant) {
    const RunSpec& spec = variant.spec();
    for (const NodeId edge : spec.network.requesters()) {
        const std::string& policy = spec.caches[edge].policy.name;
        const Registration* const own = registered(ComponentKind::policy, policy);
        if (own == nullptr || own->gives_order || !meets_several_caches(spec, edge)) continue;
        return {fmt::format(
            "warning: {}: \"big\" cannot use the order of the custom policy {}, which names only "
            "its victims, so objects lie along the path by their time of insertion, and the hits "
            "by level and the latency are not the policy's own; compare hit ratios only, or let a "
            "plugin's policy keep the cache's order and set gives_order",
            variant.settings().file(), quote(policy))};
    }
    return {};
}

bool is_static_at(const RunSpec& spec, NodeId node) {
    return spec.caches[node].capacity.amount > 0 && spec.caches[node].starts_full();
}

/// Whether requests go from cache to cache, and each cache runs its own policy.
bool has_independent_levels(const RunSpec& spec) {
    return !is_among(" none edge big vip optimal-static ", spec.strategy.name) &&
           spec.network.levels() > 1;
}

/// Whether all `static` caches rank the objects alike, and none ever loses a copy.
bool is_placed_alike_for_good(const RunSpec& spec) {
    const Workload& workload = spec.workload;
    const std::vector<NodeId>& requesters = spec.network.requesters();
    const auto asks_like_first = [&](NodeId node) {
        const Demand& demand = workload.demands[node];
        return !workload.trace && !demand.has_own_ranking() &&
               demand.mix == workload.demands[requesters.front()].mix;
    };
    const bool loses_copies = !spec.outages.empty() || (spec.http && spec.expires(*spec.http)) ||
                              workload.traits.has_changes ||
                              (workload.updates && spec.update_delivery == UpdateDelivery::purge);
    return !loses_copies && spec.network.has_one_origin() &&
           (requesters.size() == 1 || std::ranges::all_of(requesters, asks_like_first));
}

/// Returns the `static` caches that can serve no request from another node, because each such
/// request has already missed at a `static` cache that holds the same objects or more.
std::vector<NodeId> redundant_static_caches(const Variant& variant) {
    const RunSpec& spec = variant.spec();
    const Network& network = spec.network;
    const Workload& workload = spec.workload;
    // A search or a target replaces the scenario's capacities.
    if (variant.settings().has_any(search_keys()) || variant.settings().has_any(target_keys()))
        return {};
    if (!has_independent_levels(spec) ||
        std::ranges::none_of(spec.caches.kinds(), &NodeCache::starts_full) ||
        !is_placed_alike_for_good(spec))
        return {};

    // Capacities can be compared only if the caches select their objects by the same rules.
    std::optional<NodeCache> rules;
    for (NodeCache cache : spec.caches.kinds()) {
        if (cache.capacity.amount == 0 || !cache.starts_full()) continue;
        cache.capacity.amount = 0;
        cache.policy = {};
        if (rules && cache != *rules) return {};
        rules = cache;
    }

    // `passed` has, by node, the capacity of the largest static cache that a request has met before
    // it comes there. Of several ways to the node, the one with the least counts.
    std::vector<std::optional<std::uint64_t>> passed(network.size());
    std::vector<NodeId> redundant;
    for (const NodeId node : network.from_the_edges()) {
        const Capacity capacity = spec.caches[node].capacity;
        const std::uint64_t own = is_static_at(spec, node) ? capacity.amount : 0;
        const std::optional<std::uint64_t> before = passed[node];
        const bool nothing_is_missed =
            before == Capacity::unlimited ||
            (!workload.trace && !capacity.in_bytes() &&
             static_cast<double>(before.value_or(0)) >= workload.catalogue());
        if (own > 0 && before >= own && !nothing_is_missed) redundant.push_back(node);

        const NodeId next = network.route(node).next;
        if (next == no_node || (!before && !network.has_users(node))) continue;
        const std::uint64_t after =
            network.has_users(node) ? own : std::max(own, before.value_or(0));
        passed[next] = std::min(after, passed[next].value_or(after));
    }
    return redundant;
}

std::string warning_of_static(const Variant& variant, const std::string& what) {
    return fmt::format(
        "warning: {}: \"static\" leaves {}: each cache takes the most popular objects, which the "
        "caches below hold already, so this is no upper bound; {}",
        variant.settings().file(), what,
        variant.spec().network.has_one_origin()
            ? "set strategy.name = \"optimal-static\" or \"big\" to hold different objects at each "
              "level"
            : "set strategy.name = \"optimal-static\", or choose another cache.policy");
}

}  // namespace

Notes notes_on_strategy(const Variant& variant) {
    const RunSpec& spec = variant.spec();
    if (spec.strategy.name == "hash") return notes_on_hash(variant);
    if (spec.strategy.name == "big") return notes_on_big(variant);
    const std::vector<NodeId> redundant = redundant_static_caches(variant);
    if (redundant.empty()) return {};
    return {warning_of_static(
        variant,
        fmt::format(
            "{}{} without a hit at an upper level",
            quote(spec.network.name_of(std::ranges::min(redundant))),
            redundant.size() > 1 ? " and " + grouped(redundant.size() - 1) + " more" : ""))};
}

Notes notes_on_static_levels(const Variant& variant, const Datasets& datasets) {
    const RunSpec& spec = variant.spec();
    const Network& network = spec.network;
    if (!has_independent_levels(spec) || !datasets.contains("levels/hits") ||
        datasets.contains("plan/design") || datasets.contains("summary/target_reached") ||
        std::ranges::none_of(spec.caches.kinds(), &NodeCache::starts_full) ||
        !redundant_static_caches(variant).empty())
        return {};
    std::vector<bool> has_static(network.tree_levels());
    for (NodeId node = 0; node < network.size(); ++node) {
        if (is_static_at(spec, node)) has_static[network.level_of(node)] = true;
    }
    std::vector<double> hits = reals_in(datasets, "levels/hits");
    if (!network.is_tree()) {
        // A cache of a graph is at every level for someone, so its upper levels count as one.
        hits = {hits.front(), real_in(datasets, "summary/hits") - hits.front()};
        has_static.push_back(has_static.front());
    }
    double arriving = real_in(datasets, "summary/requests");
    double static_hits_below = 0;
    for (std::size_t level = 0; level < std::min(hits.size(), has_static.size()); ++level) {
        // Few hits mean nothing where few requests arrive, or where the caches below have few too.
        const double fair_share = std::min(arriving, static_hits_below) / 100;
        if (has_static[level] && fair_share >= 1 && hits[level] < fair_share) {
            return {warning_of_static(
                variant, network.is_tree() ? fmt::format("level {} with almost no hit", level + 1)
                                           : "the upper levels with almost no hit")};
        }
        arriving -= hits[level];
        if (has_static[level]) static_hits_below += hits[level];
    }
    return {};
}

}  // namespace cachenet
