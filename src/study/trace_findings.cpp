#include <numeric>

#include <fmt/format.h>

#include "core/text.hpp"
#include "study/findings.hpp"
#include "trace/distinct_count.hpp"
#include "trace/url_rules.hpp"

namespace cachenet {
namespace {

std::string effect_of_resizing(const RunSpec& spec, const Datasets& datasets) {
    const Network& network = spec.network;
    if (!datasets.contains("trace/refetched_bytes")) return "";
    const double hits = real_in(datasets, "summary/hit_bytes");
    // One request may find such a copy at every level.
    const std::vector<double> by_level = reals_in(datasets, "trace/refetched_bytes");
    const double refetched = *std::max_element(by_level.begin(), by_level.end());
    const char* bound = !network.is_tree()                                          ? "at most "
                        : std::reduce(by_level.begin(), by_level.end()) > refetched ? "at least "
                                                                                    : "";
    const double overserved = real_in(datasets, "trace/overserved_bytes");
    std::string text;
    if (refetched > 0) {
        text += fmt::format(
            "; {}{:.3g}% of what would be hit bytes found a smaller copy, and were fetched again",
            bound, 100 * refetched / (hits + refetched));
    }
    if (overserved > 0) {
        text += fmt::format("; {:.3g}% of the hit bytes were served from a smaller copy",
                            100 * overserved / std::max(hits, overserved));
    }
    if (text.empty() && spec.workload.traits.sizes_have_headers) return "";
    return (text.empty() ? "; 0% of the hit bytes found a smaller copy" : text) +
           "; see cache.resized";
}

/// Returns how a note on all of a trace names it.
std::string name_of_whole(const TraceOptions& trace) {
    return trace.files.size() <= 1 ? trace.path.string()
                                   : fmt::format("{} and {}", trace.path.string(),
                                                 counted(trace.files.size() - 1, "more file"));
}

}  // namespace

std::string kinds_of_records(const TraceFacts& facts) {
    return fmt::format("{} that can hit, {} passed, {}, {}, {} without a request",
                       counted(facts.records - facts.passed, "request"), grouped(facts.passed),
                       counted(facts.updates, "update"), counted(facts.purges, "purge"),
                       counted(facts.not_requests, "line"));
}

Notes warnings_of_trace(const Workload& workload, const TraceFacts& facts,
                        const std::string& resized) {
    const TraceOptions& trace = *workload.trace;
    const std::uint64_t cacheable = facts.records - facts.passed;
    Notes notes;
    const auto warn = [&](bool holds, const std::string& text) {
        if (holds) notes.push_back(fmt::format("warning: {}: {}", name_of_whole(trace), text));
    };
    if (facts.unreadable > 0) {
        notes.push_back(
            fmt::format("warning: {}:{}: is {}; see workload.bad_lines",
                        trace.files.at(facts.bad_file).path.string(), facts.bad_line,
                        facts.unreadable == 1
                            ? "the 1 unreadable line, which was skipped"
                            : fmt::format("the first of {} unreadable lines, which were skipped",
                                          grouped(facts.unreadable))));
    }
    warn(cacheable >= 1000 && !workload.traits.has_slices &&
             50 * facts.distinct_objects > 49 * cacheable,
         "hardly any object is asked for twice; see that the right column is read as the object");
    // The count of the objects is an estimate beyond its limit.
    const std::uint64_t least_misses = facts.distinct_objects > DistinctCount::limit
                                           ? facts.distinct_objects - facts.distinct_objects / 50
                                           : facts.distinct_objects;
    warn(!workload.traits.has_slices && facts.logged_hits > 0 &&
             facts.logged_hits + least_misses > cacheable,
         fmt::format(
             "the log records {}, more than the best possible for a cache that starts empty; "
             "unless its cache was warm, see that the right fields are read as the object{}",
             counted(facts.logged_hits, "hit"),
             facts.ranges > 0 && !trace.has_whole_objects
                 ? ", and whether it stores whole objects, as cache.ranges = \"whole\" does"
                 : ""));
    warn(facts.sizes_missing > 0, counted(facts.sizes_missing, "record") +
                                      " with a missing or zero size, taken as 1 byte; check that "
                                      "the right column is read as the size");
    warn(facts.unknown_ranges > 0 && !trace.has_whole_objects,
         counted(facts.unknown_ranges, "response") +
             " with status 206 and no range in the log, so all ranges of "
             "an object count as one, and hits "
             "may be too many; log the Range header, or set cache.ranges = \"whole\"");
    warn(
        facts.ranges > 0 && facts.purges > 0 && workload.has_own_readers &&
            !trace.has_whole_objects,
        "where each node's files are read apart, a purge leaves the object's ranges in the caches; "
        "convert the trace first");
    for (std::size_t i = 0; trace.rules && i < facts.by_rule.size(); ++i) {
        if (facts.by_rule[i] > 0) continue;
        const UrlRule& rule = trace.rules->all()[i];
        notes.push_back(fmt::format(
            "warning: {}: the rule for {} matches nothing{}; a glob must match all of the host and "
            "the path, without the query",
            rule.place, alternatives(rule.globs), i > 0 ? " that earlier rules leave" : ""));
    }
    // Sizes that count the headers always change a little.
    warn(facts.resized_objects > 0 && !(workload.traits.sizes_have_headers && resized.empty()),
         fmt::format("the size of {}{} changes{}; check that cache.resized suits your caches",
                     facts.distinct_objects > DistinctCount::limit ? "about " : "",
                     counted(facts.resized_objects, "object"), resized));
    warn(facts.steps_back > 0,
         fmt::format(
             "time steps back {}; {}; sort the trace if the steps are long",
             counted(facts.steps_back, "time"),
             trace.reorder_span ? "the records were reordered" : "the file's order is kept"));
    return notes;
}

Notes notes_on_trace(const Workload& workload, const TraceFacts& facts,
                     const std::string& resized) {
    const std::string name = name_of_whole(*workload.trace);
    const auto percent = [&](std::uint64_t count) {
        return 100 * static_cast<double>(count) / std::max(static_cast<double>(facts.records), 1.0);
    };
    const bool has_slices = workload.traits.has_slices;
    const std::uint64_t cacheable = facts.records - facts.passed;
    const std::uint64_t distinct =
        has_slices ? facts.distinct_objects : std::min(cacheable, facts.distinct_objects);
    Notes notes{fmt::format("{}: {} for {}{}", name, counted(facts.records, "request"),
                            distinct > DistinctCount::limit ? "about " : "",
                            counted(distinct, has_slices ? "distinct slice" : "object"))};
    if (!has_slices) {
        notes.back() += fmt::format(", so at most {:.1f}% of them can hit without preloading",
                                    percent(cacheable - distinct));
    }
    if (workload.traits.has_logged_hits && !workload.trace.value().growth.audience)
        notes.back() +=
            fmt::format("; the log itself records {:.1f}% hits", percent(facts.logged_hits));
    if (workload.traits.has_operations) notes.push_back(name + ": " + kinds_of_records(facts));
    const Notes warnings = warnings_of_trace(workload, facts, resized);
    notes.insert(notes.end(), warnings.begin(), warnings.end());
    return notes;
}

Notes notes_on_trace(const RunSpec& spec, const Datasets& datasets) {
    TraceFacts facts;
    for (const auto& [name, member] : TraceFacts::members(true))
        facts.*member = static_cast<std::uint64_t>(real_in(datasets, "trace/" + std::string(name)));
    const std::vector<double> lines = reals_in(datasets, "trace/first_unreadable");
    const auto first = std::ranges::find_if(lines, [](double line) { return line > 0; });
    facts.bad_file = first == lines.end() ? 0 : first - lines.begin();
    facts.bad_line = first == lines.end() ? 0 : static_cast<std::uint64_t>(*first);
    for (const double count : reals_in(datasets, "trace/rule_records"))
        facts.by_rule.push_back(static_cast<std::uint64_t>(count));
    Notes notes = notes_on_trace(spec.workload, facts, effect_of_resizing(spec, datasets));
    if (spec.workload.traits.has_slices && !datasets.contains("summary/slices")) {
        notes.push_back(fmt::format(
            "warning: {}: this run cannot join the slices of a request, so the summary counts each "
            "slice as a request; compare byte hit ratios, which this does not affect",
            spec.workload.trace->path.string()));
    }
    return notes;
}

}  // namespace cachenet
