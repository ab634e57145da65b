#include "commands/validation/calibration.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet {
namespace {

Value value_for(std::string name, decltype(Value::data) data, std::string remark = "") {
    return {.data = std::move(data),
            .name = std::move(name),
            .document = std::make_shared<const Document>(Document{"--calibrate", "", false}),
            .remark = std::move(remark)};
}

void set_fitted(Settings& settings, const Value& value) {
    settings.apply(Settings::flatten({Value::Table{{value}}}));
}

Value with_absolute_paths(Value value) {
    if (value.is_text()) {
        value.data = std::filesystem::absolute(value.path()).lexically_normal().string();
        return value;
    }
    auto* const table = std::get_if<Value::Table>(&value.data);
    for (Value& part : table != nullptr ? table->members : std::get<Value::List>(value.data))
        part = with_absolute_paths(part);
    return value;
}

std::string remark_on_ttl(const FittedRule& rule, const LogFit& fit) {
    const auto ttl_text = [&](Time lifetime) {
        return format_seconds(in_seconds(std::max(lifetime - fit.life_after_ttl, Time{0})));
    };
    const auto [above, up_to, passes, errors] = rule.lifetime;
    if (up_to == never && above == Time{0}) return "Not determined: the log has no such copies.";
    if (up_to == never)
        return fmt::format("Not determined: anything over {} fits.", ttl_text(above));
    const bool is_narrow = up_to - above <= std::max<Time>(up_to / 10, std::chrono::seconds{1});
    return is_narrow ? "Fitted."
                     : fmt::format("Not determined: anything from {} to {} fits.", ttl_text(above),
                                   ttl_text(up_to));
}

Value table_of(const FittedRule& rule, const LogFit& fit, bool takes_logged_ttls) {
    Value::List members{value_for("match", rule.glob), value_for("name", rule.name)};
    if (rule.lifetime.passes) {
        members.push_back(value_for("pass", true, "Fitted."));
    } else if (!takes_logged_ttls) {
        members.push_back(value_for("ttl", lifetime_as_text(rule.ttl), remark_on_ttl(rule, fit)));
    }
    Value::List globs;
    for (const std::string& glob : rule.dropped.globs) globs.push_back(value_for("", glob));
    if (rule.dropped.is_all) members.push_back(value_for("drop_query", true, "Fitted."));
    if (!globs.empty()) members.push_back(value_for("drop_query", globs, "Fitted."));
    return value_for("", Value::Table{members});
}

Value table_of(const FittedCapacity& capacity, const Network& network) {
    const auto amount = static_cast<double>(capacity.best.amount);
    Value value = value_for("capacity", capacity.text_of(amount), "Fitted.");
    if (!capacity.best.in_bytes()) value.data = static_cast<std::int64_t>(capacity.best.amount);
    if (capacity.best.is_unlimited()) {
        value.data = "unlimited";
        value.remark = fmt::format("Not determined: it never filled, and has at least {}.",
                                   capacity.text_of(capacity.least));
    } else if (capacity.most > 1.3 * capacity.least) {
        value.remark =
            fmt::format("Not determined: anything from {} to {} fits.",
                        capacity.text_of(capacity.least), capacity.text_of(capacity.most));
    }
    return value_for("", Value::Table{{value_for("name", network.name_of(capacity.node)), value}});
}

/// Returns the keys of ageing whose fitted values are not the scenario's.
Value::List changes_of_ageing(const FreshnessRules& given, const FreshnessRules& fitted) {
    Value::List changes;
    if (fitted.stale != given.stale)
        changes.push_back(value_for("cache.stale", lifetime_as_text(fitted.stale), "Fitted."));
    if (fitted.keep != given.keep)
        changes.push_back(value_for("cache.keep", lifetime_as_text(fitted.keep), "Fitted."));
    if (fitted.revalidates != given.revalidates)
        changes.push_back(value_for("cache.revalidate", fitted.revalidates, "Fitted."));
    return changes;
}

/// Marks `cache.capacity` as not fitted, and takes out of it what no node uses any longer.
void mark_common_capacity(Settings& settings, const Network& network, const LogFit& fit) {
    const Value* const given = settings.find("cache.capacity");
    if (given == nullptr) return;
    std::vector<std::size_t> unfitted(network.tree_levels());
    for (NodeId node = 0; node < network.size(); ++node)
        unfitted[network.level_of(node)] += network.has_cache(node) ? 1 : 0;
    for (const FittedCapacity& capacity : fit.capacities)
        unfitted[network.level_of(capacity.node)] -= network.has_cache(capacity.node) ? 1 : 0;
    if (std::ranges::max(unfitted) == 0) return settings.remove("cache.capacity");
    Value marked = *given;
    auto* const levels = std::get_if<Value::List>(&marked.data);
    if (levels != nullptr && unfitted.front() == 0) levels->front().data = std::int64_t{0};
    marked.remark = "Not determined: this is for the caches that have no log.";
    settings.apply({marked});
}

void set_caches(Settings& settings, const RunSpec& spec, const LogFit& fit) {
    const Network& network = spec.network;
    const FreshnessRules& given = spec.caches[network.requesters().front()].freshness;
    for (const Value& change : changes_of_ageing(given, fit.freshness))
        set_fitted(settings, change);
    if (fit.keys.has_ranges) {
        const std::string ranges = fit.keys.has_whole_objects ? "whole" : "separate";
        set_fitted(settings, value_for("cache.ranges", ranges, "Fitted."));
    }
    Value::List nodes;
    for (const FittedCapacity& capacity : fit.capacities)
        nodes.push_back(table_of(capacity, network));
    set_fitted(settings, value_for("node", nodes));
    mark_common_capacity(settings, network, fit);
}

void set_rules(Settings& settings, const LogFit& fit, bool takes_logged_ttls) {
    Value::List tables;
    for (const FittedRule& rule : fit.rules) {
        const bool has_evidence =
            rule.lifetime.passes || rule.lifetime.above > Time{0} || rule.lifetime.up_to != never;
        if (has_evidence || rule.dropped.drops_any() || rule.glob != "*")
            tables.push_back(table_of(rule, fit, takes_logged_ttls));
    }
    if (!tables.empty()) set_fitted(settings, value_for("workload.rule", tables));
}

std::string scenario_of(const Variant& variant, const LogFit& fit, Time fitted_until) {
    const RunSpec& spec = variant.spec();
    const bool takes_logged_ttls = spec.workload.trace.value().wants_ttls;
    Settings settings = variant.settings();
    settings.remove(
        "validate.from workload.rule workload.query cache.ranges cache.ttl cache.max_ttl");
    if (!takes_logged_ttls) settings.remove("workload.ttl");
    settings.apply({with_absolute_paths(variant.given_settings().at("workload.trace"))});
    set_rules(settings, fit, takes_logged_ttls);
    set_caches(settings, spec, fit);
    const std::string sample =
        fit.share < 1 ? fmt::format("{:.2g}% of the URLs in ", 100 * fit.share) : "";
    return fmt::format(
        "# `cachenet validate --calibrate` has fitted this to {}the first {} of its log.\n{}\n{}",
        sample, format_seconds(in_seconds(fitted_until)),
        fit.explains_log ? "" : "# Even these values, which fit best, do not explain the log.\n",
        settings.to_toml(false));
}

Time time_to_fit(const Variant& variant) {
    const RunSpec& spec = variant.spec();
    if (!can_be_fitted(spec.workload)) {
        variant.settings()
            .at("workload.trace")
            .fail(spec.workload.traits.is_binary
                      ? "--calibrate needs the URLs, which a converted trace lacks; give the logs"
                      : "--calibrate needs the time of each request, and the log has none");
    }
    return spec.http.value().validation.value().end / 3 * 2;
}

}  // namespace

Calibration::Calibration(const Variant& variant)
    : fitted_until(time_to_fit(variant)),
      fit(variant.spec(), fitted_until),
      scenario(scenario_of(variant, fit, fitted_until)) {}

std::string lifetime_as_text(Time time) {
    using namespace std::chrono_literals;
    if (time >= latest_time) return "forever";
    constexpr std::pair<Time, std::string_view> units[] = {{24h, "d"}, {1h, "h"}, {1min, "min"}};
    for (const auto& [unit, symbol] : units) {
        if (time > 0s && time % unit == 0s) return fmt::format("{} {}", time / unit, symbol);
    }
    return fmt::format("{} s", in_seconds(time));
}

}  // namespace cachenet
