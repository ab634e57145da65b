#include "commands/plan/planner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/plan/least_capacity.hpp"
#include "commands/plan/search.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "results/columns.hpp"
#include "scenario/study.hpp"
#include "study/cost.hpp"

namespace cachenet {
namespace {

using namespace planning;

std::optional<double> read_budget(const Settings& settings) {
    const Value* budget = settings.find("search.budget");
    return budget != nullptr ? std::optional(budget->real(0, 1e100)) : std::nullopt;
}

/// `ranked` has the answer first.
void add_plan(Datasets& out, const Trials& trials, const std::vector<Design>& ranked,
              const Goal& goal, Figure offload, bool lists_all) {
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
    out["plan/scenario"] = column(
        all, [&](const Tried& one) { return trials.variant_of(one.first)->label().scenario; });
    out["plan/rank"] = column(all, rank_of);
    out["plan/meets_target"] = column(
        all, [&](const Tried& one) -> std::uint64_t { return goal.is_met_by(one.second.figures); });
    out["plan/on_frontier"] = column(all, is_on_frontier);
    out["plan/cost"] = figure(cost, false);
    out["plan/hit_ratio"] = figure(misses, true);
    out["plan/byte_hit_ratio"] = figure(byte_misses, true);
    out["plan/mean_latency"] = figure(latency, false);
    out["plan/simulated_requests"] =
        scalar(static_cast<std::uint64_t>(trials.simulated_requests()));
}

/// What keeps a run from more hits.
std::string causes_in(const Datasets& datasets, bool has_room) {
    const double requests = std::max(real_in(datasets, "summary/requests"), 1.0);
    std::vector<std::string> causes;
    double rest = real_in(datasets, "summary/origin_requests");
    const auto add = [&](double count, std::string_view what) {
        if (count >= 5e-4 * requests)
            causes.push_back(fmt::format("{:.1f}% {}", 100 * count / requests, what));
        rest -= count;
    };
    add(real_in(datasets, "summary/passed"), "may not be cached");
    add(real_in(datasets, "misses/expired"), "find their copy expired");
    add(real_in(datasets, "misses/purged"), "find it purged");
    add(real_in(datasets, "summary/oversized_requests"), "are for objects that fit no cache");
    add(rest, has_room
                  ? "are the first for their object at their caches, or it was not admitted or kept"
                  : "miss in the largest caches allowed");
    add(real_in(datasets, "summary/failed"), "fail");
    return causes.empty() ? "" : fmt::format(". Of the requests, {}", fmt::join(causes, "; "));
}

}  // namespace

Estimate Planner::check(const Variant& variant, const Communicator& /*ranks*/, UnusedKeys& unused,
                        bool /*is_only_run*/) const {
    const Settings& settings = variant.settings();
    const Targets target(variant);
    const std::vector<Family> families = read_families(variant);
    read_budget(settings);
    if (!Prices::of(variant) && !families.empty())
        throw InputError(settings.file() +
                         ": [search] needs prices; add [cost], such as storage = 0.02");
    UnusedKeys::Reasons reasons{{"output.requests", "a plan has many runs"}};
    if (!families.empty() || settings.find("cache.total"))
        reasons.emplace_back("target.level", "not one level's capacity is sought");
    if (families.empty()) {
        capacities_in(variant);
        const std::unique_ptr<NetworkModel> model = variant.model();
        const Network& network = variant.spec().network;
        bool is_used =
            settings.find("cache.total") != nullptr && variant.spec().strategy.name != "none";
        for (NodeId node = 0; node < network.size(); ++node)
            is_used |=
                network.level_of(node) == target.level && model->strategy().use_of(node).capacity;
        if (!is_used)
            settings.at("strategy.name")
                .fail(fmt::format("does not cache at level {}", target.level + 1));
    }
    // A key is used if any kind of design uses it.
    std::set<Design> seen;
    for (const Family& family : families.empty() ? std::vector<Family>(1) : families) {
        if (!seen.insert(family.choices).second) continue;
        std::vector<Value> values = values_of(family.design_of(family.largest()));
        for (Value& value : values) {
            value.document = std::make_shared<const Document>(
                Document{settings.file() + ": [search]", "", false});
        }
        const std::unique_ptr<Variant> one = variant.with(values);
        unused.add(*one, one->model()->strategy());
    }
    unused.add_only(variant, reasons);
    return {.work = 40 * variant.spec().workload.all_requests(), .width = 1e9};
}

Datasets Planner::run(const Variant& variant, const Assignment& assignment) const {
    Targets target(variant);
    Trials trials(variant, assignment, options_, target.longest_latency);
    const std::vector<Family> families = read_families(variant);
    std::optional<Capacity> capacity;
    std::vector<Design> ranked;
    Goal goal = target.goal;
    if (families.empty()) {
        const LeastCapacity least =
            find_least_capacity(variant, target, trials, assignment.threads);
        goal = target.goal;
        ranked = {least.design};
        if (least.is_reached) capacity = least.capacity;
    } else {
        Search search(families, target, trials);
        const std::optional<double> budget = read_budget(variant.settings());
        if (budget) goal.limits.emplace_back(cost, *budget);
        search.spread_frontier(target.offload);
        if (!budget || !target.goal.limits.empty()) ranked = search.optimise(goal);
        if (budget && ranked.empty()) ranked = search.optimise({target.offload, {{cost, *budget}}});
        if (ranked.empty())
            ranked = {search.nearest_to(budget ? Goal{cost, {{cost, *budget}}} : goal)};
    }
    const bool is_reached = goal.is_met_by(trials.simulate({ranked.front()}).front().figures);
    Datasets out = trials.datasets_of(ranked.front());
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        add_plan(out, trials, ranked, goal, target.offload, !families.empty());
        out["summary/target_reached"] = columns::scalar<std::uint64_t>(is_reached ? 1 : 0);
        if (!capacity) return;
        out["summary/target_capacity"] = columns::scalar(capacity->amount);
        out["summary/target_in_bytes"] =
            columns::scalar<std::uint64_t>(capacity->in_bytes() ? 1 : 0);
    });
    return out;
}

Notes Planner::notes_on(const Variant& variant, const Datasets& datasets) const {
    const Settings& settings = variant.settings();
    const bool searches = settings.has_any(search_keys());
    const std::string title = variant.title().empty() ? "" : variant.title() + ": ";
    if (!searches && Targets(variant).goal.limits.empty())
        return {
            "there is no target, so it is 90% of the byte hits of an unlimited cache; see "
            "--target"};
    if (real_in(datasets, "summary/target_reached") == 1) return {};
    const auto summary = [&](const char* name) {
        return real_in(datasets, std::string("summary/") + name);
    };
    const std::optional<double> budget = read_budget(settings);
    if (budget && summary("cost") > *budget)
        return {fmt::format("warning: {}no design is within the budget; the cheapest costs {:.6g}",
                            title, summary("cost"))};
    std::string reach = fmt::format("{:.2f}% of the requests and {:.2f}% of the bytes hit",
                                    100 * summary("hit_ratio"), 100 * summary("byte_hit_ratio"));
    if (settings.find("target.latency"))
        reach += fmt::format(", half are answered within {} and 99% within {}",
                             format_seconds(summary("latency_p50")),
                             format_seconds(summary("latency_p99")));
    if (settings.find("target.origin_peak_rate"))
        reach +=
            fmt::format(", the origin's peak is {:.3g} Mb/s", 8e-6 * summary("origin_peak_rate"));
    return {fmt::format("warning: {}the target is out of reach. {}, {}{}", title,
                        budget     ? "Within the budget"
                        : searches ? "At best"
                                   : "At the ceiling, with room to spare",
                        reach, budget ? "" : causes_in(datasets, !searches))};
}

}  // namespace cachenet
