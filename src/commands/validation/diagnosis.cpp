#include "commands/validation/diagnosis.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/validation/calibration.hpp"
#include "core/text.hpp"
#include "core/ttl.hpp"
#include "results/columns.hpp"
#include "trace/request_scan.hpp"

namespace cachenet {
namespace {

/// A request on which the log and the simulation disagree.
struct Disagreement {
    ObjectId object;
    NodeId node;
    std::string logged;
    std::string simulated;

    bool is_logged_hit() const { return logged == "hit" || logged == "stale"; }
    bool has_status(std::string_view status) const {
        return logged == status || simulated == status;
    }
};

std::string cause_from_statuses(const Disagreement& one) {
    if (one.logged == "pass") return "the scenario caches what the real cache passes";
    if (one.simulated == "pass") return "the scenario passes what the real cache stores";
    if (one.logged == "expired") return "the real TTL may be shorter";
    if (one.simulated == "expired") return "the real TTL may be longer";
    return one.is_logged_hit() ? "the real cache may be larger, or have another policy"
                               : "the real cache may be smaller, or have shorter TTLs";
}

/// Finds the setting in which the scenario differs from the fit, for one request at a time.
class CauseFinder {
public:
    CauseFinder(const RunSpec& spec, const LogFit& fit)
        : spec_(spec),
          trace_(spec.workload.trace.value()),
          fit_(fit),
          matcher_(matcher_of(fit.rules)) {}

    std::string cause_of(const Disagreement& one, const LoggedObject& object) const {
        const FittedRule& fitted = fit_.rules[matcher_.first_match(object.url).value()];
        const auto match = trace_.rules ? trace_.rules->first_match(object.url) : std::nullopt;
        const UrlRule given = match ? trace_.rules->all()[*match] : UrlRule{};
        const std::string urls = fitted.glob == "*" ? "other URLs" : '`' + fitted.glob + '`';
        const FreshnessRules& ageing = spec_.caches[one.node].freshness;
        std::string no_cause = fmt::format(
            "no TTL or capacity explains the log; the real cache may have another policy than {}",
            quote(spec_.caches[one.node].policy.name));
        if (!fit_.explains_log) return no_cause;

        if (fitted.lifetime.passes != (one.simulated == "pass"))
            return fmt::format("the real cache {} {}",
                               fitted.lifetime.passes ? "never stores" : "does store", urls);
        if (object.has_ranges && fit_.keys.has_whole_objects != trace_.has_whole_objects) {
            return fit_.keys.has_whole_objects
                       ? "the real cache serves ranges from whole objects; see cache.ranges"
                       : "the real cache stores each range separately; see cache.ranges";
        }
        if (has_other_key(object.url, fitted, given))
            return fmt::format("the real key of {} has {}", urls, kept_part(fitted.dropped));
        const std::optional<std::string> capacity = cause_in_capacity(one.node);
        if (capacity && fit_.tells_expiries && one.has_status("miss")) return *capacity;
        const Time ttl = ttl_in_scenario(one, given);
        if (!trace_.wants_ttls && !fitted.lifetime.passes && fit_.rules_out(fitted, ttl)) {
            if (fitted.ttl == never)
                return fmt::format("the TTL of {} is longer than {}", urls, lifetime_as_text(ttl));
            if (fitted.ttl < ttl || one.simulated == "expired")
                return fmt::format("the TTL of {} is about {}", urls, lifetime_as_text(fitted.ttl));
        }
        if (ageing.stale != fit_.freshness.stale && ttl != never)
            return "the real cache.stale is about " + lifetime_as_text(fit_.freshness.stale);
        const bool may_be_expiry = one.has_status("expired") || !fit_.tells_expiries;
        if (fit_.has_whole_seconds && may_be_expiry && ttl < std::chrono::minutes{1} &&
            ttl % std::chrono::seconds{1} == Time{0}) {
            return fmt::format("the log's whole seconds are too coarse for the TTL of {}, {}", urls,
                               lifetime_as_text(ttl));
        }
        if (capacity) return *capacity;
        return one.has_status("expired") ? "the two copies were fetched at different times"
                                         : "the two caches have evicted different objects";
    }

private:
    bool has_other_key(const Url& url, const FittedRule& fitted, const UrlRule& given) const {
        std::string real;
        std::string simulated;
        fitted.dropped.append_rest(url.query, real);
        if (!trace_.ignores_query) given.dropped.append_rest(url.query, simulated);
        return real != simulated;
    }

    static std::string kept_part(const DroppedQuery& dropped) {
        if (!dropped.drops_any()) return "the whole query";
        return dropped.is_all ? "no query"
                              : fmt::format("no `{}`", fmt::join(dropped.globs, "`, `"));
    }

    Time ttl_in_scenario(const Disagreement& one, const UrlRule& given) const {
        const FreshnessRules& ageing = spec_.caches[one.node].freshness;
        const Time of_origin =
            unpack_ttl(given.packed_ttl).value_or(spec_.http.value().ttl_of(one.object));
        const Time ttl = std::min(ageing.ttl.value_or(of_origin), ageing.max_ttl);
        return ttl >= latest_time ? never : ttl;
    }

    std::optional<std::string> cause_in_capacity(NodeId node) const {
        const auto fitted = std::ranges::find(fit_.capacities, node, &FittedCapacity::node);
        if (fitted == fit_.capacities.end()) return std::nullopt;
        const auto amount = static_cast<double>(spec_.caches[node].capacity.amount);
        if (amount >= 0.95 * fitted->least && amount <= 1.05 * fitted->most) return std::nullopt;
        const bool is_bound = fitted->best.is_unlimited();
        return fmt::format(
            "the capacity of {} is {} {}", quote(spec_.network.name_of(node)),
            is_bound ? "at least" : "about",
            fitted->text_of(is_bound ? fitted->least : static_cast<double>(fitted->best.amount)));
    }

    const RunSpec& spec_;
    const TraceOptions& trace_;
    const LogFit& fit_;
    UrlRules matcher_;
};

std::vector<Disagreement> disagreements_in(const Datasets& datasets, const Network& network) {
    std::map<std::string, NodeId> nodes;
    for (const NodeId node : network.requesters()) nodes[network.name_of(node)] = node;
    const auto& objects =
        std::get<std::vector<std::uint64_t>>(datasets.at("disagreements/object").values);
    const std::vector<std::string> requesters = texts_in(datasets, "disagreements/requester");
    const std::vector<std::string> logged = texts_in(datasets, "disagreements/logged");
    const std::vector<std::string> simulated = texts_in(datasets, "disagreements/simulated");
    std::vector<Disagreement> all;
    all.reserve(objects.size());
    for (std::size_t i = 0; i < objects.size(); ++i)
        all.push_back({ObjectId{objects[i]}, nodes.at(requesters[i]), logged[i], simulated[i]});
    return all;
}

struct DisagreementGroup {
    std::string logged;
    std::string simulated;
    std::string cause;

    auto operator<=>(const DisagreementGroup&) const = default;
};

/// Adds the largest groups, with their counts scaled from the sample to all disagreements.
void add_groups(const std::map<DisagreementGroup, std::size_t>& counts, std::size_t sampled,
                Datasets& datasets) {
    using Row = std::pair<DisagreementGroup, std::size_t>;
    constexpr std::size_t most_groups = 10;
    std::vector<Row> rows(counts.begin(), counts.end());
    std::ranges::stable_sort(rows, std::greater<>{}, &Row::second);
    rows.resize(std::min(rows.size(), most_groups));
    const double all =
        real_in(datasets, "validation/requests") * (1 - real_in(datasets, "validation/agreement"));
    const auto add = [&](const std::string& name, const auto& get) {
        datasets["validation/group_" + name] = columns::column(rows, get);
    };
    add("logged", [](const Row& row) { return row.first.logged; });
    add("simulated", [](const Row& row) { return row.first.simulated; });
    add("cause", [](const Row& row) { return row.first.cause; });
    add("requests", [&](const Row& row) -> std::uint64_t {
        return std::llround(all * columns::ratio(row.second, sampled));
    });
}

}  // namespace

void add_diagnosis(const RunSpec& spec, const LogFit* fit, Datasets& datasets) {
    const std::vector<Disagreement> sample = disagreements_in(datasets, spec.network);
    std::set<ObjectId> ids;
    for (const Disagreement& one : sample) ids.insert(one.object);
    const std::map<ObjectId, LoggedObject> objects = find_objects(ids, spec.workload.trace.value());
    std::optional<CauseFinder> finder;
    if (fit != nullptr) finder.emplace(spec, *fit);
    std::vector<std::string> urls;
    std::map<DisagreementGroup, std::size_t> counts;
    for (const Disagreement& one : sample) {
        const auto object = objects.find(one.object);
        const bool is_named = object != objects.end();
        urls.push_back(is_named ? printable(object->second.key)
                                : std::to_string(number_of(one.object)));
        const std::string cause =
            finder && is_named ? finder->cause_of(one, object->second) : cause_from_statuses(one);
        ++counts[{one.logged, one.simulated, cause}];
    }
    datasets["disagreements/url"] = columns::list(std::move(urls));
    add_groups(counts, sample.size(), datasets);
}

}  // namespace cachenet
