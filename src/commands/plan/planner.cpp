#include "commands/plan/planner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/plan/plan_record.hpp"
#include "commands/plan/starting_point.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "results/columns.hpp"
#include "scenario/study.hpp"
#include "study/cost.hpp"

namespace cachenet {
namespace {

using namespace planning;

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

/// Says what the plan has assumed, and warns of an answer that may not be the best.
Notes notes_on_answer(const Variant& variant, const Datasets& datasets, const std::string& title) {
    Notes notes;
    if (const double warmup = real_in(datasets, "plan/default_warmup"); warmup > 0) {
        notes.push_back(
            fmt::format("the first {} of the log only warm up the caches; see run.warmup",
                        format_seconds(warmup)));
    }
    if (real_in(datasets, "summary/target_reached") != 1) return notes;
    for (const std::string& ends : texts_in(datasets, "plan/range_ends")) {
        if (ends.empty()) continue;
        notes.push_back(
            fmt::format("warning: {}the answer has {} of its range; a wider range in "
                        "[search] may give a better one",
                        title, ends));
    }
    const std::vector<double> capacities = reals_in(datasets, "nodes/capacity");
    const std::vector<double> peaks = reals_in(datasets, "nodes/peak_used");
    std::vector<std::string> unfilled;
    for (NodeId node = 0; variant.spec().workload.trace && node < peaks.size(); ++node) {
        if (peaks[node] < 0.8 * capacities[node] &&
            capacities[node] < static_cast<double>(Capacity::unlimited))
            unfilled.push_back(variant.spec().network.name_of(node));
    }
    if (!unfilled.empty()) {
        notes.push_back(
            fmt::format("warning: {}the log is too short to fill {} of the answer, such as {}; so "
                        "their hits are "
                        "too low and their wear is uncertain; use a longer log",
                        title, counted(unfilled.size(), "cache"), quote(unfilled.front())));
    }
    return notes;
}

/// Lists the requirements that a plan has missed, beyond those on the whole network's traffic.
std::string missed_requirements(const Targets& target, const Datasets& datasets) {
    const std::vector<double> values = reals_in(datasets, "targets/value");
    const std::vector<double> in_failure = reals_in(datasets, "targets/value_in_failure");
    std::string text;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const Requirement& one = target.requirements[i];
        if (one.strain_of(values[i]) > 1) {
            if (!figure_of(one))
                text += fmt::format(". It misses {}, with {:.3g}", one.name, values[i]);
        } else if (i < in_failure.size() && one.strain_of(in_failure[i]) > 1) {
            text +=
                fmt::format(". In a failure it misses {}, with {:.3g}", one.name, in_failure[i]);
        }
    }
    return text;
}

}  // namespace

Estimate Planner::check(const Variant& variant, const Communicator& /*ranks*/, UnusedKeys& unused,
                        bool /*is_only_run*/) const {
    const Settings& settings = variant.settings();
    const Targets target(variant);
    const std::vector<Family> families = read_families(variant);
    read_budget(settings);
    sizes_each_node(settings);
    const std::unique_ptr<Variant> start = starting_point(variant, families, target, std::nullopt);
    if (!Prices::of(variant) && !families.empty())
        throw InputError(settings.file() +
                         ": [search] needs prices; add [cost], such as storage = 0.02");
    UnusedKeys::Reasons reasons{{"output.requests", "a plan has many runs"}};
    if (!families.empty() || settings.find("cache.total"))
        reasons.emplace_back("target.level", "not one level's capacity is sought");
    if (target.survives == Survives::nothing)
        reasons.emplace_back("target.failure_duration", "there is no target.survive");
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
        const std::unique_ptr<Variant> one = (families.empty() ? variant : *start).with(values);
        unused.add(*one, one->model()->strategy());
    }
    unused.add_only(variant, reasons);
    return {.work = 40 * variant.spec().workload.all_requests(), .width = 1e9};
}

Datasets Planner::run(const Variant& variant, const Assignment& assignment) const {
    Targets target(variant);
    std::vector<Family> families;
    std::optional<Time> warmup;
    std::unique_ptr<Variant> start;
    together(assignment.ranks, [&] {
        families = read_families(variant);
        // A plan that an earlier release has begun goes on without a warm-up.
        Checkpoint::Premises premises;
        if (assignment.checkpoint != nullptr) {
            premises.began_before_version_6 =
                assignment.checkpoint->read_premises().value_or(premises).began_before_version_6;
            assignment.checkpoint->set_premises(premises);
        }
        if (has_default_warmup(variant) && !premises.began_before_version_6)
            warmup = default_warmup(variant);
        start = starting_point(variant, families, target, warmup);
    });
    Trials trials(*start, assignment, options_, target);
    const Recommendation answer = recommend(*start, families, target, trials, assignment.threads);
    const Design& best = answer.ranked.front();
    const std::optional<Capacity>& capacity = answer.capacity;
    const bool is_reached =
        answer.goal.is_met_by(trials.simulate({best}).front().figures) && answer.survives();
    Datasets out = trials.datasets_of(best);
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        add_plan(answer, target, trials, !families.empty(), out);
        out["plan/default_warmup"] = columns::scalar(in_seconds(warmup.value_or(Time{0})));
        if (Prices::of(variant) || variant.spec().workload.traits.has_logged_hits)
            add_today(variant, warmup, trials, out);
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
    const Targets target(variant);
    Notes notes = notes_on_answer(variant, datasets, title);
    if (!searches && target.goal.limits.empty()) {
        notes.emplace_back(
            "there is no target, so it is 90% of the byte hits of an unlimited cache; see "
            "--target");
        return notes;
    }
    if (real_in(datasets, "summary/target_reached") == 1) return notes;
    const auto summary = [&](const char* name) {
        return real_in(datasets, std::string("summary/") + name);
    };
    const std::optional<double> budget = read_budget(settings);
    if (budget && summary("cost") > *budget) {
        notes.push_back(
            fmt::format("warning: {}no design is within the budget; the cheapest costs {:.6g}; "
                        "raise search.budget, or widen the search",
                        title, summary("cost")));
        return notes;
    }
    std::string reach = fmt::format("{:.2f}% of the requests and {:.2f}% of the bytes hit",
                                    100 * summary("hit_ratio"), 100 * summary("byte_hit_ratio"));
    if (settings.find("target.latency"))
        reach += fmt::format(", half are answered within {} and 99% within {}",
                             format_seconds(summary("latency_p50")),
                             format_seconds(summary("latency_p99")));
    if (settings.find("target.origin_peak_rate"))
        reach +=
            fmt::format(", the origin's peak is {:.3g} Mb/s", 8e-6 * summary("origin_peak_rate"));
    notes.push_back(fmt::format(
        "warning: {}the target is out of reach. {}, {}{}{}; relax the target, or widen the search",
        title,
        budget     ? "Within the budget"
        : searches ? "At best"
                   : "At the ceiling, with room to spare",
        reach, budget ? "" : causes_in(datasets, !searches),
        missed_requirements(target, datasets)));
    return notes;
}

}  // namespace cachenet
