#include <cmath>
#include <cstring>

#include <fmt/format.h>
#include <glob.h>

#include "core/text.hpp"
#include "io/input_file.hpp"
#include "scenario/findings.hpp"
#include "workload/formats/stored_trace.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

/// The names that a value stands for: itself, or those that match it, with 9 before 10.
std::vector<std::string> names_matching(const Value& pattern) {
    std::error_code unknown;
    if (pattern.text().find_first_of("*?[") == std::string::npos || exists(pattern.path(), unknown))
        return {pattern.text()};
    std::string folder;
    for (const char c : (pattern.document->folder / "").string())
        (folder += std::strchr("*?[\\", c) ? "\\" : "") += c;
    const std::string whole =
        pattern.text().starts_with('/') ? pattern.text() : folder + pattern.text();
    glob_t found{};
    glob(whole.c_str(), GLOB_NOSORT, nullptr, &found);
    std::vector<std::string> names;
    for (const char* name : std::span(found.gl_pathv, found.gl_pathc))
        names.push_back(std::filesystem::absolute(name));
    globfree(&found);
    if (names.empty()) pattern.fail("no file matches " + quote(pattern.path().string()));
    std::sort(names.begin(), names.end(), [](const std::string& a, const std::string& b) {
        return strverscmp(a.c_str(), b.c_str()) < 0;
    });
    return names;
}

void read_paths(Settings& settings, const Value& value, TraceOptions& trace) {
    Value::List files;
    for (Value pattern : value.is_list() ? value.list() : Value::List{value}) {
        for (const std::string& name : names_matching(pattern)) {
            pattern.data = name;
            files.push_back(pattern);
        }
    }
    if (files.empty()) value.expected("at least one file");
    for (const Value& file : files) trace.later_paths.push_back(settings.input_file(file));
    trace.path = trace.later_paths.front();
    trace.later_paths.erase(trace.later_paths.begin());
    settings.resolve(value.key, files.size() == 1 ? files.front().data : files);
}

void read_time_form(const Settings& settings, TraceOptions& trace) {
    if (const Value* unit = settings.find("workload.time_unit");
        unit != nullptr && !unit->is("auto")) {
        trace.time_unit = unit->time(Time{1}, std::chrono::hours{24});
    }
    if (const Value* order = settings.find("workload.date_order");
        order != nullptr && order->one_of({"auto", "dmy", "mdy"}) != "auto") {
        trace.date_order = order->is("dmy") ? DateOrder::day_first : DateOrder::month_first;
    }
}

TraceColumns read_columns(const Value& table) {
    const auto column = [&](std::string_view name) -> Column {
        const Value* value = table.find(name);
        if (value == nullptr) return {};
        return value->is_text() ? Column{value->text()} : Column{value->count(1, 1'000'000)};
    };
    table.at("object");
    return {column("time"), column("object"), column("size"), column("node")};
}

/// The trace if it has a table for just the requesting nodes, and all of it is replayed.
std::shared_ptr<const StoredTrace> by_own_tables(const Workload& workload) {
    const TraceOptions& trace = *workload.trace;
    if (!trace.later_paths.empty() || workload.duration ||
        !looks_like_hdf5(trace, open_input(trace.path)->unread()))
        return nullptr;
    auto stored = std::make_shared<const StoredTrace>(trace.path);
    const std::uint64_t records = stored->facts().records;
    const bool is_whole = workload.warmup < records &&
                          !(workload.warmup_time && workload.requests) &&
                          workload.warmup + workload.requests.value_or(records) >= records;
    return is_whole && stored->node_names() == trace.node_names ? stored : nullptr;
}

void read_warmup_share(const Value& value, Workload& workload, Notes& notes) {
    if (!value.is_text() || !value.text().ends_with('%')) return;
    const double percent =
        parse_real(trimmed(std::string_view(value.text()).substr(0, value.text().size() - 1)))
            .value_or(-1);
    if (percent < 0 || percent >= 100) value.expected("a share from 0% to less than 100%");
    const std::uint64_t records = count_records(*workload.trace);
    workload.warmup = std::llround(static_cast<double>(records) * percent / 100);
    notes.push_back(fmt::format("{}: the first {} of its {} warm up", workload.trace->path.string(),
                                grouped(workload.warmup), counted(records, "record")));
}

/// Whether its updates all come before the requests of a trace, or after them where that is known.
bool misses_requests(TraceDecoder& updates, Message first, const Workload& workload) {
    while (first.time < workload.trace_start) {
        if (updates.read({&first, 1}) == 0) return true;
    }
    return first.time - workload.trace_start >= workload.trace_end.value_or(never);
}

}  // namespace

std::vector<Key> trace_keys() {
    return {
        {"workload.trace", "", "Files of requests to replay", catalogue_keys},
        {"workload.format", "'auto'", "Their layout", "", "workload.trace"},
        {"workload.header", "'auto'", "Whether a table begins with the names of its columns", "",
         "workload.trace"},
        {"workload.time_unit", "'auto'", "Of times that are bare numbers", "",
         "workload.trace workload.update_trace"},
        {"workload.date_order", "'auto'", "Whether the day or the month comes first", "",
         "workload.trace workload.update_trace"},
        {"workload.reorder_span", "'2 min'",
         "How far a timed run sorts records that are out of order", "", "workload.trace"},
        {"workload.columns", "", "The columns of a table, by name or number", "", "workload.trace"},
        {"workload.columns.time", "", "When"},
        {"workload.columns.object", "", "Which object"},
        {"workload.columns.size", "", "Its size"},
        {"workload.columns.node", "", "The requesting node"},
    };
}

void read_trace(Settings& settings, const Network& network, Workload& workload, Notes& notes) {
    TraceOptions& trace = workload.trace.emplace();
    read_paths(settings, settings.at("workload.trace"), trace);
    read_time_form(settings, trace);
    trace.format = settings.at("workload.format").one_of(trace_format_names());
    const Time span = settings.at("workload.reorder_span").time(Time{0}, latest_time / 4);
    if (settings.at("run.timing").is("timed")) trace.reorder_span = span;
    if (const Value& header = settings.at("workload.header"); !header.is("auto"))
        trace.header = header.flag();
    if (const Value* columns = settings.find("workload.columns"))
        trace.columns = read_columns(*columns);
    trace.nodes = network.requesters();
    for (const NodeId node : trace.nodes) trace.node_names.push_back(network.name_of(node));
    read_warmup_share(settings.at("run.warmup"), workload, notes);
    notes.push_back(fmt::format("{}: read as {}", trace.path.string(), probe_trace(workload)));
    // Here, all ranks fail together if the trace is damaged.
    if (workload.has_automatic_warmup) count_records(trace);
    workload.stored = by_own_tables(workload);
}

void read_update_trace(Settings& settings, const Value& file, Workload& workload, Notes& notes) {
    TraceOptions& trace = workload.updates.emplace().trace.emplace();
    read_paths(settings, file, trace);
    read_time_form(settings, trace);
    if (const Value* columns = settings.find("workload.update_columns"))
        trace.columns = read_columns(*columns);
    trace.ignores_nodes = true;
    const std::unique_ptr<TraceDecoder> decoder = open_trace(trace);
    Message first{};
    if (decoder->read({&first, 1}) == 0) file.fail("has no updates");
    if (!decoder->has_times())
        file.fail("needs a column of times; name it in workload.update_columns");
    if (!workload.trace && !workload.has_automatic_warmup && first.time >= workload.expected_end())
        file.fail("begins after the last request; its times must count from the start of the run");
    notes.push_back(fmt::format("{}: read as {}", trace.path.string(), decoder->description()));
    if (workload.trace && misses_requests(*decoder, first, workload))
        notes.push_back(warning_of_missed_updates(trace));
}

}  // namespace cachenet
