#include "driver/driver_choice.hpp"

#include <fmt/format.h>

#include "cache/shards.hpp"
#include "core/text.hpp"
#include "node/responsible_peers.hpp"

namespace cachenet {
namespace {

/// Whether `is_so(cache)` holds for any cache that has room, and another cache above it.
bool any_lower_cache(const RunSpec& spec, const auto& is_so) {
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        if (cache.capacity.amount > 0 && spec.network.route(node).caches > 1 && is_so(cache))
            return true;
    }
    return false;
}

/// Whether the shards of some cache of tiers share one admission filter, and so must run together.
/// Shards that run apart get a filter each, which is allowed only without expiry or outages. With
/// `bytes_count`, it also needs capacities in objects, or objects of one size.
bool shards_share_admission(const RunSpec& spec, bool bytes_count) {
    return std::ranges::any_of(spec.caches.kinds(), [&](const NodeCache& cache) {
        const bool has_sizes = bytes_count && cache.capacity.in_bytes() && !spec.workload.one_size;
        return !cache.tiers.empty() && cache.admission != AdmissionOptions{} &&
               (spec.http || has_sizes);
    });
}

/// Returns why HTTP's rules keep the run from being pipelined, or an empty text if they do not.
std::string_view http_feedback(const RunSpec& spec, const Needs& needs) {
    if (!spec.http) return {};
    if (!spec.special_paths.parallel_http)
        return "The run goes on from a checkpoint of an earlier release";
    if (spec.logs_requests()) return "Each row of output.requests needs its request's whole way";
    if (spec.http->validation) return "Each request is compared with the log where it began";
    if (spec.workload.has_unsent_bytes) return "Only a request's first node knows its range";
    if (spec.tracks_requests()) return "For output.top, each request is counted where it began";
    const std::vector<Outage> outages = spec.network_outages();
    if (!outages.empty() && !spec.network.is_tree())
        return "In a graph, an outage changes the routes";
    const auto cuts_off = [](const Outage& one) { return one.link || one.node == no_node; };
    if (std::ranges::any_of(outages, cuts_off))
        return "While a link or the origin is down, a cache must learn whether its request fails";
    if (needs.moves_copies)
        return "Copies move between the caches, and with expiry or outages each move must arrive "
               "at once";
    if (needs.responsible != nullptr)
        return "With expiry or outages, a request takes its way through its requester";
    if (needs.reach != Reach::all_caches) return {};
    const auto inherits_age = [](const NodeCache& cache) {
        return cache.freshness.age != FreshnessRules::Age::ignored;
    };
    if (spec.expires(*spec.http) && any_lower_cache(spec, inherits_age))
        return "A copy inherits its age from the cache above, unless cache.age = \"ignored\"";
    if (spec.update_delivery == UpdateDelivery::none && spec.workload.has_changes() &&
        any_lower_cache(spec, [](const NodeCache& /*cache*/) { return true; }))
        return "A cache must learn whether the copy from above is outdated";
    return {};
}

}  // namespace

DriverChoice::DriverChoice(const RunSpec& spec, const Strategy& strategy, const Outages* outages,
                           bool has_origin_parts) {
    if (spec.routes_shards() && !strategy.routes_shards()) {
        throw Refusal(spec.has_outages_of_shards() ? "outage" : "cache.bounded_load",
                      fmt::format("{} keeps its copies in its own way, and cannot move them "
                                  "between shards; try \"lce\"",
                                  quote(spec.strategy.name)));
    }
    if (has_origin_parts) {
        explanation =
            "Each origin's objects have their own part of every cache, and all parts run at once.";
        return;
    }
    const Network& network = spec.network;
    const Needs needs = strategy.needs();
    const bool has_responsible = needs.responsible != nullptr;
    // These ways of `hash` exist only where a request is sent straight to its cache.
    const bool needs_dispatch =
        has_responsible && (spec.needs_future() ||
                            needs.responsible->delivery() != ResponsiblePeers::Delivery::symmetric);
    joins_slices = spec.workload.traits.has_slices && !needs_dispatch;
    if (spec.timed) {
        driver = Driver::timed;
        // Peers with links of their own have no channels for those.
        if (needs.peers_share_state() || (needs.peers != nullptr && needs.peers->have_own_links()))
            coupling = Coupling::groups;
        return;
    }

    visits_every_node = outages != nullptr && (!outages->is_empty() || spec.logs_requests());
    const auto has_cache = [&](NodeId node) { return network.has_cache(node); };
    const bool stays_home = needs.reach == Reach::first_cache
                                ? std::ranges::all_of(network.requesters(), has_cache)
                                : needs.reach != Reach::all_caches;
    const bool crosses = !stays_home && !network.has_one_origin();
    const std::string_view feedback =
        joins_slices ? "A request hits only if all of its slices do" : http_feedback(spec, needs);
    const bool consults_peers =
        needs.peers != nullptr && !(has_responsible && spec.special_paths.peer_dispatch);
    if (feedback.empty() && !consults_peers && !crosses && !needs.feedback) {
        choose_pipelined(spec, needs, stays_home);
        return;
    }

    driver = Driver::sequential;
    const bool is_whole = spec.http && (!spec.special_paths.parallel_http || spec.logs_requests());
    if (is_whole || crosses || has_responsible || needs.sends_to_neighbours ||
        (visits_every_node && (needs.peers != nullptr || !network.is_tree()))) {
        coupling = Coupling::all;
    } else {
        coupling = needs.peers != nullptr ? Coupling::groups : Coupling::paths;
    }
    if (coupling == Coupling::groups) {
        explanation =
            "The caches of a group consult each other at every miss, so each group is one process.";
        if (needs.peers->groups().size() > 1) explanation += " All groups run at once.";
        return;
    }
    const std::string_view cause =
        crosses ? "With many origins, requests cross the links both ways, which one origin or "
                  "timing = \"timed\" would avoid"
        : !feedback.empty() ? feedback
        : consults_peers && visits_every_node
            ? "During an outage, users and requests leave their groups of peers"
        : consults_peers ? "Peers consult each other at every miss"
        : needs.sends_to_neighbours
            ? "Neighbours send each other messages"
            : "A cache waits for those above it to know where the object came from";
    explanation =
        fmt::format("{}. So {} run as one process.", cause,
                    coupling == Coupling::all ? "all caches" : "the caches that share a path");
    if (!is_whole && needs.peers == nullptr && !joins_slices && !spec.tracks_requests() &&
        !spec.routes_shards())
        divide_into_shards(spec, strategy);
}

void DriverChoice::choose_pipelined(const RunSpec& spec, const Needs& needs, bool stays_home) {
    coupling = stays_home && !visits_every_node ? Coupling::none : Coupling::upward;
    // Under HTTP's rules, the shards of a node that draws share its one random stream.
    splits_nodes = needs.reach == Reach::all_caches && !(spec.http && needs.draws) &&
                   !shards_share_admission(spec, false) && !spec.routes_shards();
    if (needs.responsible != nullptr) {
        explanation = "A request goes straight to its cache, so all caches run at once.";
    } else if (coupling == Coupling::none) {
        explanation = "A miss goes straight to the origin, so all nodes run at once.";
    } else {
        explanation = "Nothing flows back down, so all caches run at once.";
    }
    if (spec.http) explanation += " The run is pipelined, also with its expiry or outages.";
}

void DriverChoice::divide_into_shards(const RunSpec& spec, const Strategy& strategy) {
    constexpr std::uint64_t most_entities = 4'000'000;
    const Needs needs = strategy.needs();
    if (!needs.shards_are_independent) {
        if (needs.draws && !needs.has_endless_timers)
            explanation += " Shards would not help, as each node draws from one random stream.";
        return;
    }
    if (shards_share_admission(spec, true)) {
        explanation += " Shards would not help, as the tiers of all have one admission filter.";
        return;
    }
    std::uint32_t least = max_shards;
    std::uint32_t most = 1;
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        if (cache.capacity.amount == 0 || !strategy.use_of(node).capacity) continue;
        least = std::min(least, cache.shards);
        most = std::max(most, cache.shards);
    }
    if (most == 1 || least != most || !spec.special_paths.network_shards) {
        explanation += " With cache.shards = 8 at every cache, it would run on up to 8 cores.";
    } else if (std::uint64_t{most} * spec.network.size() > most_entities) {
        explanation += fmt::format(" With at most {} shards, they would run concurrently.",
                                   most_entities / spec.network.size());
    } else {
        network_shards = most;
        explanation = fmt::format(
            "All caches are sharded alike, so the run is {} independent copies of the network, one "
            "for each shard.",
            most);
    }
}

}  // namespace cachenet
