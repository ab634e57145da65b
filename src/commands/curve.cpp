#include "commands/curve.hpp"

#include <fmt/format.h>

#include "analysis/knees.hpp"
#include "commands/curve_passes.hpp"
#include "core/text.hpp"
#include "results/columns.hpp"
#include "spec/node_cache.hpp"
#include "trace/decoded_traces.hpp"

namespace cachenet {
namespace {

CurveOptions read_curve_options(const Variant& variant) {
    using enum Capacity::Unit;
    const Settings& settings = variant.settings();
    const RunSpec& spec = variant.spec();
    const Capacity own = spec.caches[spec.network.requesters().front()].capacity;
    const bool has_own = own.amount > 0 && !own.is_unlimited();
    CurveOptions options{.memory = 4e9};
    options.scale.unit = has_own ? own.unit : spec.workload.one_size ? objects : bytes;
    if (const Value* unit = settings.find("curve.unit"))
        options.scale.unit = unit->one_of({"objects", "bytes"}) == "bytes" ? bytes : objects;
    if (const Value* points = settings.find("curve.capacities")) {
        if (!points->is_list() || points->list().empty() || points->list().size() > 10'000)
            points->expected("a list of 1 to 10,000 capacities");
        std::optional<Capacity::Unit> unit;
        for (const Value& point : points->list()) {
            const Capacity capacity = point.capacity();
            options.capacities.push_back(capacity.amount);
            if (capacity.amount == 0 || capacity.is_unlimited()) continue;
            if (unit.value_or(capacity.unit) != capacity.unit)
                point.fail("the points must all count objects, or all bytes");
            options.scale.unit = unit.emplace(capacity.unit);
        }
        std::ranges::sort(options.capacities);
        options.capacities.erase(std::unique(options.capacities.begin(), options.capacities.end()),
                                 options.capacities.end());
    }
    if (const Value* sample = settings.find("curve.sample"); sample && !sample->is("auto"))
        options.sample = sample->real(1e-9, 1);
    if (const Value* memory = settings.find("curve.memory")) {
        options.memory = static_cast<double>(memory->size());
        if (options.memory < 1e5) memory->expected("at least 100 KB");
    }
    return options;
}

Datasets datasets_of(const Curves& curves, const RunSpec& spec, Capacity scale) {
    using namespace columns;
    using Served = Curves::Served;
    const Curves::Stream& all = curves.streams.front();
    const auto ratios = [&](std::span<const Curves::Stream> streams, double Served::*part) {
        std::vector<double> values;
        for (const Curves::Stream& stream : streams) {
            for (const Served& hits : stream.hits)
                values.push_back(ratio(hits.*part, stream.all.*part));
        }
        return values;
    };
    const std::vector<double> hit_ratios = ratios({&all, 1}, &Served::requests);
    const std::span of_nodes = std::span(curves.streams).last(spec.network.requesters().size());
    const std::vector<std::uint64_t> by_node{of_nodes.size(), curves.capacities.size()};
    Datasets out{{"summary/requests", scalar(static_cast<std::uint64_t>(all.all.requests))},
                 {"summary/bytes", scalar(static_cast<Wide>(all.all.bytes))},
                 {"curve/capacity", list(curves.capacities)},
                 {"curve/in_bytes", scalar<std::uint64_t>(scale.in_bytes() ? 1 : 0)},
                 {"curve/hit_ratio", list(hit_ratios)},
                 {"curve/byte_hit_ratio", list(ratios({&all, 1}, &Served::bytes))},
                 {"curve/knees", list(knees_of(curves.capacities, hit_ratios))},
                 {"curve/ceiling", scalar(ratio(all.ceiling.requests, all.all.requests))},
                 {"curve/byte_ceiling", scalar(ratio(all.ceiling.bytes, all.all.bytes))},
                 {"curve/working_set", scalar(curves.working_set)},
                 {"curve/sample", scalar(curves.sample)},
                 {"curve/node",
                  column(spec.network.requesters(),
                         [&](NodeId node) { return std::string(spec.network.name_of(node)); })},
                 {"curve/node_hit_ratio", {by_node, ratios(of_nodes, &Served::requests)}},
                 {"curve/node_byte_hit_ratio", {by_node, ratios(of_nodes, &Served::bytes)}}};
    if (!spec.workload.trace) return out;
    for (const auto& [name, member] : TraceFacts::members(spec.workload.traits.is_mixed))
        out["trace/" + std::string(name)] = scalar(curves.facts.*member);
    if (!curves.facts.by_rule.empty()) out["trace/rule_records"] = list(curves.facts.by_rule);
    if (curves.facts.unreadable > 0) {
        std::vector<std::uint64_t> lines(curves.facts.bad_file + 1);
        lines.back() = curves.facts.bad_line;
        out["trace/first_unreadable"] = list(lines);
    }
    return out;
}

}  // namespace

Estimate Curve::check(const Variant& variant, const Communicator& /*ranks*/, UnusedKeys& unused,
                      bool /*is_only_run*/) const {
    const RunSpec& spec = variant.spec();
    const CurveOptions options = read_curve_options(variant);
    if (spec.workload.has_automatic_warmup)
        variant.settings()
            .at("run.warmup")
            .fail("only a run can choose it; give a number or a time");
    variant.blaming_keys([&] {
        for (const NodeId node : spec.network.requesters()) {
            if (spec.caches[node].policy.name == cost_aware_lfu)
                throw Refusal("cache.policy", "a curve has no tiers to weigh; try \"lfu\"", node);
            policy_of(spec, node, {.most = options.scale.of(1)});
        }
    });
    unused.add_for_curve(variant);
    return {.work = spec.workload.all_requests(), .memory = options.memory};
}

Notes Curve::notes_on(const Variant& variant, const Datasets& datasets) const {
    const double sample = real_in(datasets, "curve/sample");
    if (sample == 1 || read_curve_options(variant).sample) return {};
    return {fmt::format(
        "warning: all objects would take more than curve.memory, so the curve is an estimate from "
        "a sample of {:g}% of them; raise that key for an exact curve",
        100 * sample)};
}

Datasets Curve::run(const Variant& variant, const Assignment& assignment) const {
    Datasets datasets;
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        const CurveOptions options = read_curve_options(variant);
        RunSpec spec = variant.spec();
        // The sizes in a web log change, so its curve takes more than one pass.
        if (auto& trace = spec.workload.trace;
            trace && !trace->decoded && spec.workload.traits.is_web_log)
            trace->decoded = std::make_shared<DecodedTraces>();
        datasets =
            datasets_of(measure_curves(spec, options, assignment.threads, assignment.progress),
                        spec, options.scale);
    });
    return datasets;
}

}  // namespace cachenet
