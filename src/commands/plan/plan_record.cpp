#include "commands/plan/plan_record.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "results/columns.hpp"

namespace cachenet::planning {
namespace {

/// Leaves out the defaults, of which a run would warn that it does not use them. A later
/// replication needs them for its number.
std::string text_of(const Variant& design) {
    return design.settings().to_toml(design.label().replication > 0);
}

void add_designs(const Recommendation& answer, Figure offload, const Trials& trials, bool lists_all,
                 Datasets& out) {
    const std::vector<Design>& ranked = answer.ranked;
    const Goal& goal = answer.goal;
    using namespace columns;
    using Tried = std::pair<Design, Outcome>;
    const auto rank_of = [&](const Tried& one) -> std::uint64_t {
        const auto found = std::ranges::find(ranked, one.first);
        return found == ranked.end() ? 0 : found - ranked.begin() + 1;
    };
    std::vector<Tried> all = trials.simulated();
    if (!lists_all) std::erase_if(all, [&](const Tried& one) { return rank_of(one) == 0; });
    std::ranges::stable_sort(all, {}, [](const Tried& one) { return one.second.figures[cost]; });
    const auto is_on_frontier = [&](const Tried& one) -> std::uint64_t {
        const auto point_of = [&](const Tried& any) {
            const Figures& figures = any.second.figures;
            return std::array{figures[cost], figures[offload], figures[latency]};
        };
        return std::ranges::none_of(all, [&](const Tried& other) {
            return point_of(other) != point_of(one) &&
                   std::ranges::equal(point_of(other), point_of(one), std::less_equal<>{});
        });
    };
    const auto figure = [&](Figure which, bool is_rest) {
        return column(all, [=](const Tried& one) {
            return is_rest ? 1 - one.second.figures[which] : one.second.figures[which];
        });
    };
    out["plan/design"] =
        column(all, [](const Tried& one) { return fmt::format("{}", fmt::join(one.first, "; ")); });
    out["plan/scenario"] =
        column(all, [&](const Tried& one) { return text_of(*trials.variant_of(one.first)); });
    out["plan/rank"] = column(all, rank_of);
    out["plan/meets_target"] = column(
        all, [&](const Tried& one) -> std::uint64_t { return goal.is_met_by(one.second.figures); });
    out["plan/on_frontier"] = column(all, is_on_frontier);
    out["plan/cost"] = figure(cost, false);
    out["plan/hit_ratio"] = figure(misses, true);
    out["plan/byte_hit_ratio"] = figure(byte_misses, true);
    out["plan/mean_latency"] = figure(latency, false);
    out["plan/range_ends"] = scalar(fmt::format("{}", fmt::join(answer.range_ends, ", ")));
    out["plan/simulated_requests"] =
        scalar(static_cast<std::uint64_t>(trials.simulated_requests()));
}

void add_targets(const Recommendation& answer, const Targets& target, const RunSpec& spec,
                 Datasets& out) {
    const std::vector<Requirement>& all = target.requirements;
    if (all.empty()) return;
    const auto add = [&](const std::string& name, const auto& get) {
        out["targets/" + name] = columns::column(all, get);
    };
    add("name", &Requirement::name);
    add("unit", [](const Requirement& one) { return std::string(one.unit()); });
    add("limit", &Requirement::limit);
    add("is_least", [](const Requirement& one) -> std::uint64_t { return one.is_least() ? 1 : 0; });
    add("value", [&](const Requirement& one) { return one.value_in(out, spec); });
    if (answer.failures.empty()) return;
    add("value_in_failure", [&](const Requirement& one) {
        std::vector<double> values;
        for (const FailureTrial& tried : answer.failures)
            values.push_back(tried.outcome.values.at(&one - all.data()));
        return one.is_least() ? std::ranges::min(values) : std::ranges::max(values);
    });
}

void add_worst_failure(const Recommendation& answer, const Trials& trials, Datasets& out) {
    const std::unique_ptr<Variant> variant =
        trials.variant_of(answer.ranked.front(), answer.failures.front().failure);
    out["failure/tried"] = columns::scalar<std::uint64_t>(answer.failures.size());
    out["failure/scenario"] = columns::scalar(text_of(*variant));
    const std::optional<Datasets> run = trials.run_alone(*variant);
    if (!run) return;
    out["failure/name"] = columns::scalar(texts_in(*run, "outages/name").back());
    out["failure/start"] = columns::scalar(reals_in(*run, "outages/start").back());
    out["failure/end"] = columns::scalar(reals_in(*run, "outages/end").back());
    for (const std::string name : {"time", "requests", "hits", "origin_bytes"})
        out["failure/" + name] = run->at("series/" + name);
}

void add_agreement(const Variant& today, const Trials& trials, Datasets& out) {
    std::unique_ptr<Variant> compared;
    try {
        compared = today.changed([](Settings& settings) {
            // The real caches were not made of the servers that the plan buys.
            settings.remove(
                "run.warmup cache.server_capacity cache.server_bandwidth cache.ram_share");
            settings.apply(values_of({"validate.from = \"auto\""}));
        });
    } catch (const InputError&) {
        return;  // The log has no outcomes, or does not tell which node had them.
    }
    if (const std::optional<Datasets> run = trials.run_alone(*compared)) {
        out["today/agreement"] = run->at("validation/agreement");
        out["today/agrees"] = run->at("validation/agrees");
    }
}

}  // namespace

void add_plan(const Recommendation& answer, const Targets& target, const Trials& trials,
              bool lists_all, Datasets& out) {
    add_targets(answer, target, trials.variant_of(answer.ranked.front())->spec(), out);
    add_designs(answer, target.offload, trials, lists_all, out);
    if (!answer.failures.empty()) add_worst_failure(answer, trials, out);
}

void add_today(const Variant& variant, std::optional<Time> warmup, const Trials& trials,
               Datasets& out) {
    const auto has_room = [](const NodeCache& cache) { return cache.capacity.amount > 0; };
    if (std::ranges::none_of(variant.spec().caches.kinds(), has_room)) return;
    Design additions;
    if (warmup > Time{0})
        additions.push_back(fmt::format("run.warmup = \"{} s\"", in_seconds(*warmup)));
    const std::unique_ptr<Variant> today =
        variant.changed([](Settings& settings) { settings.remove("workload.scale"); })
            ->with(values_of(additions));
    const std::optional<Datasets> run = trials.run_alone(*today);
    if (!run) return;
    for (const std::string name : {"cost", "hit_ratio", "byte_hit_ratio", "origin_peak_rate"}) {
        if (run->contains("summary/" + name)) out["today/" + name] = run->at("summary/" + name);
    }
    out["today/capacity"] = run->at("nodes/capacity");
    if (today->spec().workload.traits.has_logged_hits) add_agreement(*today, trials, out);
}

}  // namespace cachenet::planning
