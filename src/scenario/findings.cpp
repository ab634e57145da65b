#include "scenario/findings.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "driver/timed/wiring.hpp"
#include "workload/distinct_count.hpp"

namespace cachenet {

Notes notes_on_trace(const TraceOptions& trace, const TraceFacts& facts) {
    const std::string name = trace.path.string();
    const std::uint64_t distinct = std::min(facts.records, facts.distinct_objects);
    const char* about = distinct > DistinctCount::limit ? "about " : "";
    Notes notes{fmt::format(
        "{}: {} for {}{}, so at most {:.1f}% of them can hit without preloading", name,
        counted(facts.records, "request"), about, counted(distinct, "object"),
        100 * static_cast<double>(facts.records - distinct) / static_cast<double>(facts.records))};
    const auto warn = [&](std::uint64_t count, const std::string& text) {
        if (count > 0) notes.push_back(fmt::format("warning: {}: {}", name, text));
    };
    warn(facts.records >= 1000 && 50 * distinct > 49 * facts.records ? 1 : 0,
         "hardly any object is asked for twice; see that the right column is read as the object");
    warn(facts.sizes_missing,
         counted(facts.sizes_missing, "record") + " with a missing or zero size, taken as 1 byte");
    warn(facts.resized_objects, fmt::format("the size of {}{} changes; a cached copy keeps its own",
                                            about, counted(facts.resized_objects, "object")));
    warn(facts.steps_back, fmt::format("time steps back {}; {}", counted(facts.steps_back, "time"),
                                       trace.reorder_span ? "the records were reordered"
                                                          : "the file's order is kept"));
    return notes;
}

Notes notes_on_trace(const TraceOptions& trace, const Datasets& datasets) {
    TraceFacts facts;
    for (const auto& [name, member] : TraceFacts::members())
        facts.*member = count_in(datasets, "trace/" + std::string(name));
    return notes_on_trace(trace, facts);
}

Notes notes_on_length(const Workload& workload, const Datasets& datasets) {
    if (!std::holds_alternative<std::vector<std::uint64_t>>(datasets.at("summary/requests").values))
        return {};
    const std::uint64_t requests = count_in(datasets, "summary/requests");
    if (requests == 0) return {"warning: there are runs without requests, whose ratios stand as 0"};
    if (!workload.trace || requests >= workload.requests.value_or(0)) return {};
    return {fmt::format("warning: {}: ends after {} of the {} in run.requests",
                        workload.trace->path.string(), grouped(requests),
                        grouped(*workload.requests))};
}

Notes notes_on_events(const Settings& settings, const Workload& workload,
                      const Datasets& datasets) {
    if (!workload.trace || workload.trace_end) return {};
    const auto& steps = std::get<std::vector<double>>(datasets.at("series/time").values);
    Notes notes;
    for (const auto& [value, time] : settings.events()) {
        if (steps.size() < 2 || in_seconds(time) < steps.back() + steps[1] - steps[0]) continue;
        notes.push_back(fmt::format("warning: {}: {} is not used: {} ends before", value->place(),
                                    value->key, workload.trace->path.string()));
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
    return {fmt::format(
        "warning: {}: {} is overloaded, at {:.0f}%{}; delays grow with the length of the run", run,
        busiest, 100 * most, overloaded > 1 ? fmt::format(", and {} more", overloaded - 1) : "")};
}

}  // namespace cachenet
