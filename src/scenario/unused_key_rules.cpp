#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "scenario/unused_keys.hpp"

namespace cachenet {
namespace {

/// Why a node has no use for a key; empty if it has.
using Objection = std::function<std::string(NodeId)>;

class UnusedKeyFinder {
public:
    UnusedKeyFinder(const Variant& variant, const Strategy& strategy)
        : variant_(variant),
          settings_(variant.settings()),
          spec_(variant.spec()),
          network_(spec_.network),
          strategy_(strategy),
          needs_(strategy.needs()),
          nodes_(read_node_tables(settings_, network_)),
          name_(quote(spec_.strategy.name)),
          unused_(settings_.unused_reasons()) {}

    UnusedReasons find() {
        check_companions();
        check_timing();
        check_demand();
        check_caches();
        check_http();
        check_events();
        check_randomness();
        return std::move(unused_);
    }

private:
    bool any_cache(const std::function<bool(NodeId)>& has) const {
        for (NodeId node = 0; node < network_.size(); ++node) {
            if (spec_.caches[node].capacity.amount > 0 && has(node)) return true;
        }
        return false;
    }

    /// Returns null for a policy that is not in the table of policies.
    const PolicyInfo* policy_at(NodeId node) const {
        const std::string& name = spec_.caches[node].policy.name;
        return name == cost_aware_lfu ? nullptr : &policy_named(name);
    }

    bool weighs_tiers() const {
        return any_cache([&](NodeId node) {
            return !spec_.caches[node].tiers.empty() &&
                   (!strategy_.use_of(node).policy || !policy_at(node));
        });
    }

    void check_companions() {
        for (const Key& key : scenario_keys()) {
            const std::vector<std::string_view> needed = words_in(key.needs);
            const auto is_there = [&](std::string_view other) { return settings_.find(other); };
            if (!needed.empty() && std::none_of(needed.begin(), needed.end(), is_there))
                unused_.add(key.name, fmt::format("there is no {}", fmt::join(needed, " or ")));
        }
    }

    void check_timing() {
        if (!spec_.timed) {
            const std::string reason =
                "nothing queues or overlaps under instant timing; set run.timing = \"timed\"";
            unused_.add(
                "run.queue_limit topology.bandwidth topology.bandwidth_from "
                "topology.requests_queue "
                "workload.reorder_span cache.tier.write_rate node.tier.write_rate "
                "strategy.aggregate strategy.forwarding",
                reason);
            if (!weighs_tiers()) unused_.add("cache.tier.read_rate node.tier.read_rate", reason);
        }
        if (needs_.forwarding != Forwarding::as_in_scenario)
            unused_.add("strategy.forwarding", name_ + " forwards in its own way");
        if (needs_.forwarding == Forwarding::one_way)
            unused_.add("strategy.aggregate",
                        "under " + name_ + ", a miss cannot wait for another");
        if (network_.is_tree()) unused_.add("strategy.forwarding", "a tree has one way up");
    }

    void check_demand() {
        const Workload& workload = spec_.workload;
        if (workload.trace) {
            if (!workload.trace->chunks)
                unused_.add("node.objects node.zipf node.ranking",
                            "the trace says what is requested");
            unused_.add("output.objects", "the objects of a trace have no ranks");
            if (workload.one_size) unused_.add("cache.resized", "the trace has no sizes");
            if (workload.traits.has_times && !workload.trace->is_generated())
                unused_.add("workload.rate workload.rate_by node.rate",
                            "the trace has times of its own");
        }
        if (workload.class_names.empty())
            unused_.add("cache.admit cache.partition",
                        workload.trace ? "the trace has no classes; see workload.classes"
                                       : "there is no traffic mix");

        const auto if_overridden = [&](std::string_view keys, const char* own) {
            const auto has_own = [&](NodeId node) { return own_value(nodes_, node, own); };
            if (std::all_of(network_.requesters().begin(), network_.requesters().end(), has_own))
                unused_.add(keys, fmt::format("every requesting node has its own {}", own));
        };
        if_overridden("workload.rate workload.rate_by", "rate");
        if_overridden("workload.ranking", "ranking");
        // Updates go by the common catalogue, and shuffles range over it.
        if (workload.updates && !workload.updates->trace) return;
        if_overridden("workload.zipf workload.geometric workload.weibull workload.popularity",
                      "zipf");
        const auto shuffles = [](const Demand& demand) { return demand.has_own_ranking(); };
        if (!workload.reshuffle && std::ranges::none_of(workload.demands.kinds(), shuffles))
            if_overridden("workload.objects", "objects");
    }

    void check_caches() {
        const Objection to_space = [&](NodeId node) { return objection_to_space(node); };
        const Objection to_policy = [&](NodeId node) {
            std::string objection = to_space(node);
            return objection.empty() && !strategy_.use_of(node).policy
                       ? name_ + " runs no policy there"
                       : objection;
        };
        check_levels("capacity", "capacity tier", to_space);
        check_levels("tier", "capacity tier", to_space);
        if (settings_.find("cache.server_capacity"))
            unused_.add("cache.shards", "the shards follow from cache.server_capacity");
        check_levels("shards", "shards", to_space);
        for (const char* name : {"server_capacity", "server_bandwidth", "ram_share"})
            check_levels(name, "", to_space);
        if (!any_cache([&](NodeId node) { return spec_.caches[node].shards > 1; }))
            unused_.add("cache.bounded_load", "no cache has several shards");
        check_levels("admit", "", to_space);
        check_levels("partition", "", to_space);
        if (spec_.strategy.name == "none")
            unused_.add("cache.total cache.placement", name_ + " does not cache");
        check_levels("resized", "", to_space);
        check_levels("policy", "policy", to_policy);
        for (const Parameter& parameter : policy_parameters()) {
            check_levels(last_word_of(parameter.key), "", [&](NodeId node) {
                std::string objection = to_policy(node);
                const auto own =
                    policy_at(node) ? policy_at(node)->parameters : std::span<const Parameter>{};
                const auto is_it = [&](const Parameter& one) { return one.key == parameter.key; };
                if (!objection.empty() || std::any_of(own.begin(), own.end(), is_it))
                    return objection;
                return fmt::format("the policy {} does not have it",
                                   quote(spec_.caches[node].policy.name));
            });
        }
        if (spec_.shape().tiers == 0) unused_.add("cost.tier_storage", "no cache has tiers");
        if (!weighs_tiers())
            unused_.add("strategy.omega", "only \"vip\" and \"cost-lfu\" weigh the costs of tiers");
    }

    void check_http() {
        const bool expires = spec_.http && spec_.expires(*spec_.http);
        const Objection to_space = [&](NodeId node) { return objection_to_space(node); };
        const auto unless = [&](const std::function<bool(NodeId)>& holds,
                                const char* reason) -> Objection {
            return [=](NodeId node) {
                return !to_space(node).empty() || holds(node) ? to_space(node) : reason;
            };
        };
        for (const char* name :
             {"software", "ttl", "max_ttl", "min_uses", "max_object", "admission"})
            check_levels(name, name, to_space);
        for (const char* name :
             {"age", "stale", "stale_if_error", "keep", "revalidate", "ttl_reset"})
            check_levels(name, name,
                         unless([=](NodeId /*node*/) { return expires; },
                                "nothing expires; set workload.ttl"));
        check_levels("default_ttl", "default_ttl",
                     unless([&](NodeId /*node*/) { return spec_.workload.traits.has_ttls; },
                            "the TTLs come from neither a trace nor rules"));
        const auto has_bloom = [&](NodeId node) {
            return spec_.caches[node].admission.filter == AdmissionOptions::Filter::bloom;
        };
        const auto has_sizes_to_weigh = [&](NodeId node) {
            return spec_.caches[node].admission.filter != AdmissionOptions::Filter::adaptsize ||
                   spec_.caches[node].capacity.in_bytes();
        };
        check_levels("admission", "admission",
                     unless(has_sizes_to_weigh,
                            "\"adaptsize\" admits all objects unless the capacity is in bytes"));
        check_levels("bloom_period", "bloom_period",
                     unless(has_bloom, "cache.admission is not \"bloom\""));
        const auto counts_bytes = [&](NodeId node) {
            return spec_.caches[node].capacity.in_bytes() || !spec_.caches[node].tiers.empty();
        };
        for (const char* name : {"overhead", "block"})
            check_levels(name, name, unless(counts_bytes, "its capacity does not count bytes"));
        if (spec_.network_outages().empty())
            unused_.add("cache.stale_if_error node.stale_if_error", "there is no [[outage]]");
        if (!any_cache([&](NodeId node) {
                return to_space(node).empty() && !spec_.caches[node].freshness.ttl;
            }))
            unused_.add("workload.ttl", "no cache goes by the origin's TTL");
        if (!spec_.workload.has_changes())
            unused_.add("workload.update_delivery", "there are no updates");
    }

    std::string objection_to_space(NodeId node) const {
        if (!network_.has_cache(node)) return "the node has no cache";
        return strategy_.use_of(node).capacity ? "" : name_ + " does not cache there";
    }

    static std::string last_word_of(std::string_view key) {
        return std::string(key.substr(key.rfind('.') + 1));
    }

    /// Checks a key of the section `cache`, and the nodes' own keys of that name. A node that has
    /// one of `own_names` does not use the common key.
    void check_levels(const std::string& name, std::string_view own_names,
                      const Objection& objection) {
        for (const auto& [node, table] : nodes_) {
            const Value* own = table->find(name);
            if (own != nullptr && !objection(node).empty()) unused_.add(*own, objection(node));
        }
        const std::string key = "cache." + name;
        const Value* value = settings_.find(key);
        if (value == nullptr || settings_.is_default(key) ||
            (name == "capacity" && value->to_toml() == "[0]"))
            return;

        const std::vector<std::string_view> overrides = words_in(own_names);
        std::vector<std::optional<std::string>> reasons(network_.tree_levels());  // Empty if used.
        for (NodeId node = 0; node < network_.size(); ++node) {
            std::optional<std::string>& reason = reasons[network_.level_of(node)];
            if (!network_.has_cache(node) || reason == "") continue;
            const auto has_own = [&](std::string_view own) { return own_value(nodes_, node, own); };
            reason = std::any_of(overrides.begin(), overrides.end(), has_own)
                         ? "every node there has its own"
                         : objection(node);
        }
        if (std::count(reasons.begin(), reasons.end(), "") == 0)
            return unused_.add(*value, reasons.front().value_or("no node has a cache"));
        for (std::size_t level = 0; name != "tier" && value->is_list() && level < reasons.size();
             ++level) {
            const Value& item = value->list()[level];
            if (const auto& reason = reasons[level];
                reason && !reason->empty() && item.to_toml() != "0")
                unused_.add(item, fmt::format("at level {}, {}", level + 1, *reason));
        }
    }

    void check_events() {
        const Workload& workload = spec_.workload;
        if (workload.has_automatic_warmup) return;
        const Time end =
            workload.trace ? workload.trace_end.value_or(never) : workload.expected_end();
        for (const auto& [value, time] : settings_.events()) {
            if (time >= end)
                unused_.add(*value, fmt::format("the run ends before, after {}",
                                                format_seconds(in_seconds(end))));
        }
    }

    void check_randomness() {
        const auto draws = [&](NodeId node) {
            return (policy_at(node) && policy_at(node)->draws) ||
                   spec_.caches[node].admission.draws();
        };
        if (!spec_.workload.trace || spec_.workload.trace->is_generated() ||
            spec_.workload.trace->growth.audience || settings_.find("topology.generate") ||
            !network_.has_one_origin() || needs_.draws || any_cache(draws))
            return;
        const std::string reason =
            "nothing in the run is random, so all its replications are alike";
        unused_.add(variant_.replications() > 1 ? "run.seed run.replications" : "run.seed", reason);
    }

    const Variant& variant_;
    const Settings& settings_;
    const RunSpec& spec_;
    const Network& network_;
    const Strategy& strategy_;
    Needs needs_;
    NodeTables nodes_;
    std::string name_;  // The strategy's, quoted.
    UnusedReasons unused_;
};

}  // namespace

UnusedReasons find_unused_keys(const Variant& variant, const Strategy& strategy) {
    return UnusedKeyFinder(variant, strategy).find();
}

}  // namespace cachenet
