#include <cmath>

#include <fmt/format.h>

#include "core/portable_math.hpp"
#include "prediction/accounts.hpp"

namespace cachenet {

double lifetime_of(const RunSpec& spec, const NodeCache& cache, std::size_t object_class) {
    if (!spec.http) return HUGE_VAL;
    const Time ttl =
        std::min(cache.freshness.ttl.value_or(spec.http->ttl_of(object_in(object_class, 1))),
                 cache.freshness.max_ttl);
    return ttl == never ? HUGE_VAL : in_seconds(ttl);
}

bool expires_in_layers(const RunSpec& spec) {
    return spec.http && spec.expires(*spec.http) && spec.network.levels() > 1 &&
           spec.strategy.name != "edge" && spec.strategy.name != "none";
}

void check_expiry(const RunSpec& spec) {
    const auto refuse = [](const char* key, std::string_view what, NodeId node = no_node) {
        throw Refusal(key, fmt::format("there is no model of {}; use `cachenet run`", what), node);
    };
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const AdmissionOptions& admission = spec.caches[node].admission;
        if (admission.min_uses > 1) refuse("cache.min_uses", "admission", node);
        if (admission.largest < largest_object) refuse("cache.max_object", "admission", node);
        if (admission.filter != AdmissionOptions::Filter::none)
            refuse("cache.admission", "admission", node);
    }
    if (!spec.http) return;
    if (!spec.outages.empty()) refuse("outage", "outages");
    if (spec.routes_shards()) refuse("cache.bounded_load", "a bounded load");
    if (!spec.http->request_log.empty()) refuse("output.requests", "single requests");
    if (spec.strategy.name == "big") refuse("strategy.name", "TTLs in a BIG cache");
    const NodeCache& first = spec.caches[0];
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        const FreshnessRules& rules = cache.freshness;
        if (rules.refuses_stale || rules.counts_whole_seconds)
            refuse("cache.software", "a real server's expiry", node);
        if (rules.stale > Time{0}) refuse("cache.stale", "stale copies", node);
        if (rules.hits_renew) refuse("cache.ttl_reset", "timers that restart", node);
        if (rules.revalidates) refuse("cache.revalidate", "revalidation", node);
        if (rules.keep != never) refuse("cache.keep", "expired copies that leave early", node);
        if (!expires_in_layers(spec)) continue;
        const bool has_own_mix = spec.network.has_users(node) &&
                                 spec.workload.demands[node].mix != spec.workload.demands[0].mix;
        if (spec.strategy.name != "lce" || !cache.capacity.is_unlimited() ||
            cache.policy.name == "k-lru" || cache.admitted != ClassSet{} ||
            !cache.partition.empty() || rules != first.freshness ||
            rules.age != FreshnessRules::Age::exact || has_own_mix) {
            refuse("workload.ttl",
                   "TTLs at several levels, but for unlimited caches under \"lce\" with one TTL, "
                   "exact ages and one popularity");
        }
    }
}

/// All copies of an object expire together with the root's, so each of its fetches begins a cycle.
/// In one, a cache misses once if it has caused that fetch, or has any request before the expiry.
void predict_expiring_tree(const RunSpec& spec, const Catalogue& catalogue, Accounts& accounts) {
    const Network& network = spec.network;
    const PerCell& shares = catalogue.probabilities(*spec.workload.demands[0].mix);
    std::vector<double> rates(network.size());  // Of the users below each node.
    for (NodeId node = 0; node < network.size(); ++node) {
        if (network.has_users(node)) rates[node] = spec.workload.demands[node].rate;
        if (const NodeId next = network.route(node).next; next != no_node)
            rates[next] += rates[node];
    }
    std::map<std::pair<double, double>, PerCell> known;
    const auto misses_at = [&](NodeId node) -> const PerCell& {
        const double all = rates[network.path(node).back()];
        PerCell& misses = known[{rates[node], all}];
        for (std::size_t i = misses.size(); i < shares.size(); ++i) {
            const double ttl =
                lifetime_of(spec, spec.caches[node], catalogue.cells()[i].object_class);
            const double rate = shares[i] * all;
            const double own = rate > 0 ? rates[node] / all : 0;
            misses.push_back(own == 0 ? 0
                                      : (own + (1 - own) * portable::one_minus_exp(
                                                               std::min(own * rate * ttl, 700.0))) /
                                            (ttl + 1 / rate));
        }
        return misses;
    };
    for (NodeId node = 0; node < network.size(); ++node) {
        const std::uint32_t level = network.level_of(node);
        const PerCell& misses = misses_at(node);
        PerCell hits(shares.size());
        for (std::size_t i = 0; i < hits.size(); ++i)
            hits[i] = (level == 0 ? shares[i] * rates[node] : 0) - misses[i];
        for (const Neighbour child : network.neighbours(node)) {
            if (child.node > node) continue;
            const PerCell& below = misses_at(child.node);
            for (std::size_t i = 0; i < hits.size(); ++i) hits[i] += below[i];
        }
        for (double& rate : hits) rate = std::max(rate, 0.0);
        Expectation::Node& counts = accounts.totals.nodes[node];
        counts.hits = accounts.sum(hits).requests;
        counts.requests = counts.hits + accounts.sum(misses).requests;
        accounts.totals.link_bytes[reverse_of(network.route(node).arc)] =
            accounts.sum(misses).bytes;
        accounts.serve(level, hits, 1);
        accounts.hold(level, spec.caches[node].capacity, PerCell(hits.size(), 1), 1);
        if (level + 1 == network.levels()) accounts.serve(Service::origin, misses, 1);
    }
}

}  // namespace cachenet
