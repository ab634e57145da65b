#include "scenario/unused_keys.hpp"

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet {

void UnusedKeys::add(const Variant& variant, const Strategy& strategy, const Reasons& reasons) {
    UnusedReasons unused = find_unused_keys(variant, strategy);
    for (const auto& [keys, reason] : reasons) unused.add(keys, reason);
    for (const Key& key : curve_keys()) unused.add(key.name, "it is for `cachenet curve`");
    unused.add("bound.flow_requests", "it is for `cachenet bound`");
    variant.settings().for_each_written([&](const Value& value) { note(value, "", unused); });
}

void UnusedKeys::add_only(const Variant& variant, const Reasons& reasons) {
    UnusedReasons unused;
    for (const auto& [keys, reason] : reasons) unused.add(keys, reason);
    variant.settings().for_each_written([&](const Value& value) {
        if (unused.reason_for(value) != nullptr) note(value, "", unused);
    });
}

void UnusedKeys::add_for_curve(const Variant& variant) {
    const RunSpec& spec = variant.spec();
    UnusedReasons unused = variant.settings().unused_reasons();
    const std::string alone = "a curve is of one plain cache, whose copies do not expire";
    for (const std::string_view name :
         words_in("tier shards admit partition total placement ttl "
                  "max_ttl age stale stale_if_error keep revalidate ttl_reset"))
        unused.add(fmt::format("cache.{0} node.{0}", name), alone);
    for (const Key& key : scenario_keys()) {
        const std::string_view section = std::string_view(key.name).substr(0, key.name.find('.'));
        const bool is_foreign =
            is_among(" strategy output outage target cost search validate bound ", section);
        if (is_foreign && key.name != "strategy.name") unused.add(key.name, alone);
    }
    unused.add("workload.ttl workload.rule.ttl workload.update_rate workload.update_trace", alone);
    for (const Parameter& parameter : policy_parameters()) {
        const auto has_it = [&](NodeId node) {
            const auto own = policy_named(spec.caches[node].policy.name).parameters;
            return std::ranges::count(own, parameter.key, &Parameter::key) > 0;
        };
        if (std::ranges::none_of(spec.network.requesters(), has_it))
            unused.add(parameter.key, "the policy does not have it");
    }
    variant.settings().for_each_written([&](const Value& value) { note(value, "", unused); });
}

void UnusedKeys::add_for_bound(const Variant& variant) {
    // `cache.policy` and the strategy's keys get no warning, as a study's own file has them.
    UnusedReasons unused = variant.settings().unused_reasons();
    const std::string any_way = "a bound is for plain caches, under any way of caching";
    for (const std::string_view name :
         words_in("shards admit partition min_uses max_object admission bloom_period bounded_load"))
        unused.add(fmt::format("cache.{0} node.{0}", name), any_way);
    for (const Key& key : scenario_keys()) {
        const std::string_view section = std::string_view(key.name).substr(0, key.name.find('.'));
        if (is_among(" output target cost search validate curve ", section))
            unused.add(key.name, "it is not for `cachenet bound`");
    }
    variant.settings().for_each_written([&](const Value& value) { note(value, "", unused); });
}

void UnusedKeys::note(const Value& value, const std::string& item, const UnusedReasons& unused) {
    if (!value.document) return;  // The value was computed, not written by the user.
    std::string id = fmt::format("{} {} {}", value.place(), value.key, item);
    if (const std::string* reason = unused.reason_for(value)) {
        if (seen_.insert(id).second)
            warnings_.emplace_back(
                id, fmt::format(
                        "warning: {}: {} is not used: {}; remove it, unless you meant it to apply",
                        value.place(), value.key, *reason));
        return;
    }
    used_.insert(std::move(id));
    if (value.is_table()) {
        for (const Value& member : value.members()) note(member, item, unused);
    } else if (value.is_list()) {
        for (std::size_t i = 0; i < value.list().size(); ++i) {
            const Value& one = value.list()[i];
            if (one.is_table() || value.key.starts_with("cache."))
                note(one, fmt::format("{}/{}", item, i), unused);
        }
    }
}

Notes UnusedKeys::warnings() const {
    Notes notes;
    std::set<std::string> given;
    for (const auto& [id, warning] : warnings_) {
        if (!used_.contains(id) && given.insert(warning).second) notes.push_back(warning);
    }
    return notes;
}

}  // namespace cachenet
