#include "driver/next_use_passes.hpp"

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet {

NextUsePasses::NextUsePasses(const RunSpec& spec, const Strategy& strategy) {
    if (!spec.needs_future()) return;
    const Network& network = spec.network;
    const Needs needs = strategy.needs();
    const bool is_plain = !spec.timed && !spec.http;
    const auto needs_future_at = [&](NodeId node) {
        return strategy.use_of(node).policy && spec.caches[node].needs_future() &&
               (needs.policy_runs_at_requester || spec.caches[node].capacity.amount > 0);
    };
    const auto has_cache = [&](NodeId node) { return network.has_cache(node); };
    const bool is_dispatched = needs.responsible != nullptr && is_plain;
    const bool sees_own_users =
        needs.policy_runs_at_requester || needs.reach == Reach::own_cache ||
        (needs.reach == Reach::first_cache && std::ranges::all_of(network.requesters(), has_cache));
    const bool flows_up = is_plain && !needs.feedback && network.has_one_origin();
    depths.resize(network.size());
    for (NodeId node = 0; node < network.size(); ++node) {
        if (!needs_future_at(node)) continue;
        passes = 1;
        if (is_dispatched) continue;
        if (needs.peers == nullptr &&
            (sees_own_users || flows_up || network.requesters_through(node) == std::vector{node}))
            continue;
        throw Refusal(
            "cache.policy",
            fmt::format("{} cannot foresee the requests that reach {}, as they depend on "
                        "what it holds; above the first cache it needs instant timing without "
                        "expiry, one origin, and a strategy such as \"lce\" or \"lcp\"",
                        quote(spec.caches[node].policy.name), quote(network.name_of(node))),
            node);
    }
    if (sees_own_users || !flows_up) return;
    for (const NodeId node : network.from_the_edges()) {
        const std::uint32_t above = depths[node] + (needs_future_at(node) ? 1 : 0);
        passes = std::max(passes, above);
        if (const NodeId next = network.route(node).next; next != no_node)
            depths[next] = std::max(depths[next], above);
    }
}

}  // namespace cachenet
