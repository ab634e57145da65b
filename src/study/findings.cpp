#include "study/findings.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "driver/timed/wiring.hpp"
#include "scenario/trace_section.hpp"
#include "study/warmup.hpp"

namespace cachenet {

Notes notes_on_replications(const Variant& variant) {
    const Workload& workload = variant.spec().workload;
    if (variant.replications() == 1 || workload.resamples_sizes || !workload.draws_sizes())
        return {};
    return {fmt::format(
        "warning: {}: all replications share one draw of the objects' sizes, so confidence "
        "intervals leave out how much the results vary with that draw; set "
        "workload.resample_sizes = true",
        variant.settings().file())};
}

Notes notes_on_length(const Workload& workload, const Datasets& datasets) {
    if (!std::holds_alternative<std::vector<std::uint64_t>>(datasets.at("summary/requests").values))
        return {};
    const std::uint64_t requests = count_in(datasets, "summary/requests");
    if (requests == 0)
        return {
            "warning: there are runs without requests, whose ratios stand as 0; shorten "
            "run.warmup, or lengthen the run"};
    if (!workload.trace || requests >= workload.requests.value_or(0)) return {};
    return {
        fmt::format("warning: {}: ends after {} of the {} in run.requests; lower that key, or "
                    "remove it to replay the whole trace",
                    workload.trace->path.string(), grouped(requests), grouped(*workload.requests))};
}

Notes notes_on_events(const Settings& settings, const Workload& workload,
                      const Datasets& datasets) {
    if (!workload.has_automatic_warmup && (!workload.trace || workload.trace_end)) return {};
    const std::vector<double> steps = reals_in(datasets, "series/time");
    Notes notes;
    for (const FlashCrowd& crowd : workload.flash_crowds) {
        if (steps.empty() || in_seconds(crowd.end) > steps.front()) continue;
        notes.push_back(
            fmt::format("warning: {}: the flash crowd at {} is over before the automatic warm-up "
                        "is; let it begin later, or give run.warmup a value",
                        settings.file(), format_seconds(in_seconds(crowd.start))));
    }
    for (const auto& [value, time] : settings.events()) {
        if (steps.size() < 2 || in_seconds(time) < steps.back() + steps[1] - steps[0]) continue;
        notes.push_back(fmt::format(
            "warning: {}: {} is not used: {} ends before; choose an earlier time", value->place(),
            value->key, workload.trace ? workload.trace->path.string() : "the run"));
    }
    return notes;
}

Notes notes_on_load(const Network& network, const Datasets& datasets, const std::string& run) {
    constexpr std::uint64_t short_queue = 10;  // A very short run can look overloaded by chance.
    std::string busiest;
    double most = 0;
    std::uint64_t overloaded = 0;
    for (const std::string group : {"links", "tiers"}) {
        if (!datasets.contains(group + "/utilisation")) continue;
        const hdf5::Array& array = datasets.at(group + "/utilisation");
        const auto& uses = std::get<std::vector<double>>(array.values);
        const auto& peaks =
            std::get<std::vector<std::uint64_t>>(datasets.at(group + "/peak_queue").values);
        for (std::size_t i = 0; i < uses.size(); ++i) {
            if (uses[i] < 1 || peaks[i] <= short_queue) continue;
            ++overloaded;
            if (uses[i] <= most) continue;
            most = uses[i];
            busiest = group == "links"
                          ? timed::name_of_arc(network, i)
                          : timed::name_of_tier(network, i / array.shape[1], i % array.shape[1]);
        }
    }
    if (overloaded == 0) return {};
    return {
        fmt::format("warning: {}: {} is overloaded, at {:.0f}%{}; delays grow with the length of "
                    "the run; lower workload.rate, or raise the bandwidth there",
                    run, busiest, 100 * most,
                    overloaded > 1 ? fmt::format(", and {} more", overloaded - 1) : "")};
}

Notes notes_on_servers(const RunSpec& spec, const Datasets& datasets, const std::string& run) {
    const std::vector<double> peaks = reals_in(datasets, "shards/peak_rate");
    Notes notes;
    double most = 1;
    auto peak = peaks.begin();
    for (NodeId node = 0; node < spec.network.size() && peak != peaks.end(); ++node) {
        const double bandwidth = spec.caches[node].server_bandwidth;
        for (std::uint32_t shard = 1; shard <= spec.counted_shards(node); ++shard, ++peak) {
            if (bandwidth == 0 || *peak / bandwidth <= most) continue;
            most = *peak / bandwidth;
            notes = {
                fmt::format("warning: {}: at its peak, server {} of {} is asked for {:.3g} times "
                            "cache.server_bandwidth; give the node more servers",
                            run, shard, quote(spec.network.name_of(node)), most)};
        }
    }
    return notes;
}

Notes notes_on_sizes(const Datasets& datasets, const std::string& run) {
    const auto percent_of = [&](const std::string& what) {
        return 100 * real_in(datasets, "summary/oversized_" + what) /
               std::max(real_in(datasets, "summary/" + what), 1.0);
    };
    if (std::max(percent_of("requests"), percent_of("bytes")) <= 50) return {};
    return {fmt::format(
        "warning: {}: {:.0f}% of the requests and {:.0f}% of the bytes are for objects that fit no "
        "cache on their path; an object must fit one shard, tier or piece, so raise the capacities "
        "or use fewer shards",
        run, percent_of("requests"), percent_of("bytes"))};
}

Notes notes_on_rates(const RunSpec& spec, const Datasets& datasets) {
    const Workload& workload = spec.workload;
    const std::vector<double> times = reals_in(datasets, "series/time");
    if (workload.one_size == 1 || times.empty()) return {};
    const std::string warning =
        "warning: origin_peak_rate and origin_p95_rate are too low in runs ";
    if (times.size() <= 2)
        return spec.interval ? Notes{warning + "that fill no whole step; lower output.interval"}
                             : Notes{};
    const std::vector<double> requests = reals_in(datasets, "series/requests");
    const double most = *std::max_element(requests.begin(), requests.end());
    if (workload.trace || workload.is_in_step ||
        most >= 0.95 * workload.rate * (times[1] - times[0]))
        return {};
    return {warning + "whose nodes are measured at different times; give run.warmup as a time"};
}

Notes notes_on_warmup(const RunSpec& spec, const Datasets& datasets, const std::string& run) {
    if (datasets.contains("summary/warmup")) {
        const std::string chosen = counted(count_in(datasets, "summary/warmup"), "request");
        if (count_in(datasets, "summary/warmup_settled") == 1)
            return {fmt::format("{}: run.warmup = \"auto\" chose {}", run, chosen)};
        return {fmt::format(
            "warning: {}: run.warmup = \"auto\" stopped at {}, with the caches still filling or "
            "the hit ratio still rising; give run.warmup a larger number, or use a longer trace",
            run, chosen)};
    }
    if (spec.workload.trace && !spec.workload.trace->is_generated()) return {};
    // Filling matters if it takes a fair share of a cache's requests.
    const std::vector<double> requests = reals_in(datasets, "nodes/requests");
    const std::vector<double> insertions = reals_in(datasets, "nodes/insertions");
    const std::vector<double> evictions = reals_in(datasets, "nodes/evictions");
    std::vector<NodeId> nodes = caches_that_grew(datasets, 0.05);
    std::erase_if(nodes, [&](NodeId node) {
        return insertions[node] - evictions[node] < 0.005 * requests[node];
    });
    if (nodes.empty()) return {};
    return {fmt::format(
        "warning: {}: {}{} still filling while measured; raise run.warmup, or set it to \"auto\"",
        run, quote(spec.network.name_of(nodes.back())),
        nodes.size() > 1 ? fmt::format(" and {} more were", grouped(nodes.size() - 1)) : " was")};
}

Notes notes_on_old_run(const Workload& workload, const Datasets& datasets) {
    const bool is_old =
        datasets.contains("series/time") && !datasets.contains("summary/oversized_bytes");
    if (!is_old || (!workload.is_in_step && datasets.contains("summary/origin_bytes"))) return {};
    return {
        "warning: runs that an earlier release began go on by its rules for a timed load and for "
        "sizes that change, and may lack the origin's load; run them afresh for the present ones"};
}

Notes notes_on_updates(const Workload& workload, const Datasets& datasets) {
    if (!workload.updates || !workload.updates->trace || real_in(datasets, "summary/updates") > 0)
        return {};
    return {warning_of_missed_updates(*workload.updates->trace)};
}

}  // namespace cachenet
