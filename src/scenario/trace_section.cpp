#include "scenario/trace_section.hpp"

#include <cmath>
#include <mutex>

#include <fmt/format.h>

#include "core/text.hpp"
#include "scenario/rule_section.hpp"
#include "trace/classes.hpp"
#include "trace/files.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/log_pattern.hpp"
#include "trace/formats/stored_trace.hpp"
#include "workload/trace_readers.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

void read_time_form(const Settings& settings, TraceOptions& trace) {
    if (const Value* unit = settings.find("workload.time_unit");
        unit != nullptr && !unit->is("auto")) {
        trace.time_unit = unit->unit_of_time(std::chrono::hours{24});
    }
    if (const Value* order = settings.find("workload.date_order");
        order != nullptr && order->one_of({"auto", "dmy", "mdy"}) != "auto") {
        trace.date_order = order->is("dmy") ? DateOrder::day_first : DateOrder::month_first;
    }
}

TraceColumns read_columns(const Value& table) {
    TraceColumns columns;
    for (const Value& member : table.members()) {
        const auto role =
            static_cast<Role>(std::ranges::find(role_names, member.name) - role_names);
        const bool is_list = role == Role::object && member.is_list() && !member.list().empty();
        for (const Value& one : is_list ? member.list() : Value::List{member})
            columns[role].push_back(one.is_text() ? Column{one.text()}
                                                  : Column{one.count(1, 1'000'000)});
    }
    return columns;
}

std::optional<double> share_in(const Value& value) {
    if (!value.is_text() || !value.text().ends_with('%')) return std::nullopt;
    const std::string_view number =
        std::string_view(value.text()).substr(0, value.text().size() - 1);
    return parse_real(trimmed(number)).value_or(-1) / 100;
}

BadLines read_bad_lines(const Value& value) {
    const double amount = share_in(value) ? share_in(value).value_or(0) : value.real(0, 1e15);
    if (amount < 0 || (amount > 1 && share_in(value)))
        value.expected("a share from 0% to 100%, or a count");
    if (amount >= 1 && !share_in(value)) return {0, value.count(1, Workload::max_requests)};
    return {amount, amount > 0 ? 1U : 0U};
}

std::string read_separator(const Value& value) {
    const std::string& text = value.text();
    if (text.empty() || text.size() > 8 || text.find_first_of("\"\n\r") != std::string::npos)
        value.expected("up to 8 characters, without quotes or line breaks");
    const std::map<std::string, std::string> named{{"auto", ""},   {"tab", "\t"},   {"\\t", "\t"},
                                                   {"blank", " "}, {"blanks", " "}, {"space", " "}};
    return named.contains(text) ? named.at(text) : text;
}

/// A pass is one at every cache, so the server of the first level decides what is one. The section
/// `cache` refuses a value that is wrong.
ServerSoftware software_of_edges(const Settings& settings) {
    const Value* value = settings.find("cache.software");
    if (value != nullptr && value->is_list() && !value->list().empty())
        value = &value->list().front();
    if (value != nullptr && value->is("varnish")) return ServerSoftware::varnish;
    return value != nullptr && value->is("nginx") ? ServerSoftware::nginx : ServerSoftware::none;
}

std::string values_of(const Settings& settings, const std::vector<Key>& keys) {
    std::string text;
    for (const Key& key : keys) {
        if (const Value* value = settings.find(key.name)) (text += value->to_toml()) += '\n';
    }
    return text;
}

/// Returns a key that is equal for traces that read the same files in the same way, rules aside.
std::string identity_of_files(const Settings& settings, const TraceOptions& trace) {
    std::string text = values_of(settings, trace_keys());
    text += std::to_string(static_cast<int>(trace.software));
    for (const std::string& name : trace.node_names) (text += name) += '\n';
    for (const TraceFile& file : trace.files) {
        const auto [size, fingerprint, modified, is_growing] = file.extent.value_or(FileExtent{});
        text += fmt::format("{} {} {} {} {}\n", file.node, size, fingerprint, modified, is_growing);
    }
    return fmt::format("{} {} {}", hash_text(text), text.size(), trace.wants_ttls);
}

/// Every run of a study asks for it, and it opens every file.
void survey(TraceOptions& trace) {
    static std::mutex mutex;
    static std::pair<std::string, std::shared_ptr<const TraceSurvey>> latest;
    if (trace.files.size() == 1 && !trace.is_by_node()) return;
    const std::lock_guard lock(mutex);
    if (latest.first != trace.identity)
        latest = {trace.identity, std::make_shared<TraceSurvey>(trace)};
    trace.survey = latest.second;
}

void note_unused(Settings& settings, const Workload& workload, Notes& notes) {
    const TraceOptions& trace = *workload.trace;
    const TraceTraits& traits = workload.traits;
    if (!traits.is_web_log)
        settings.unused("workload.bad_lines workload.slice", "the trace is no web log");
    if (!traits.has_operations || traits.is_binary)
        settings.unused("workload.logged_passes", "no field of the trace can make a pass");
    if (traits.is_binary) {
        settings.unused(
            "workload.query workload.slice workload.bad_lines workload.separator workload.deal "
            "workload.columns workload.header workload.time_unit workload.date_order",
            "the trace is not text");
    }
    if (trace.files.size() == 1) settings.unused("workload.merge", "the trace is one file");
    if (trace.is_by_node()) settings.unused("workload.deal", "each node has its own files");
    if (traits.unknown_node.empty()) return;
    notes.push_back(
        fmt::format("warning: {}: names nodes such as {}, which the topology does not have, so its "
                    "requests are "
                    "dealt out; give a tree topology.names",
                    trace.path.string(), excerpt(traits.unknown_node)));
}

void read_warmup_share(const Value& value, Workload& workload, Notes& notes) {
    if (!share_in(value)) return;
    const double percent =
        parse_real(trimmed(std::string_view(value.text()).substr(0, value.text().size() - 1)))
            .value_or(-1);
    if (percent < 0 || percent >= 100) value.expected("a share from 0% to less than 100%");
    workload.warmup_percent = percent;
    const std::uint64_t records = count_requests(workload);
    workload.warmup = std::llround(static_cast<double>(records) * percent / 100);
    notes.push_back(fmt::format("{}: the first {} of its {} warm up", workload.trace->path.string(),
                                grouped(workload.warmup), counted(records, "record")));
}

void read_spreading(Settings& settings, Workload& workload, Notes& notes) {
    const Value& value = settings.at("workload.spread_seconds");
    // A short table is usually written by hand, and means its times exactly.
    const bool is_recorded = workload.traits.is_web_log || workload.traits.times_are_dates ||
                             workload.trace_records >= 1000;
    const bool spreads = value.is("auto") ? is_recorded : value.flag();
    if (!workload.trace->reorder_span)
        return settings.unused("workload.spread_seconds", "under instant timing nothing queues");
    if (!workload.has_whole_seconds)
        return settings.unused("workload.spread_seconds", "no requests share a whole second");
    workload.trace->spreads_seconds = spreads;
    if (!spreads) return;
    if (workload.trace_end) *workload.trace_end += std::chrono::seconds{1};
    notes.push_back(fmt::format(
        "{}: its times are whole seconds, so the requests of each second are spread over "
        "it, in their order; workload.spread_seconds = false sends them at once",
        workload.trace->path.string()));
}

/// Whether its updates all come before the requests of a trace, or after them where that is known.
bool misses_requests(TraceDecoder& updates, TraceRecord first, const Workload& workload) {
    while (first.time < workload.trace_start) {
        if (updates.read({&first, 1}) == 0) return true;
    }
    return first.time - workload.trace_start >= workload.trace_end.value_or(never);
}

}  // namespace

std::string warning_of_missed_updates(const TraceOptions& updates) {
    return fmt::format(
        "warning: {}: none of its updates falls among the measured requests; see that both go by "
        "one clock",
        updates.path.string());
}

std::vector<Key> trace_keys() {
    return {
        {"workload.trace", "", "Files of requests to replay", catalogue_keys},
        {"workload.format", "'auto'", "The layout of the trace; see `cachenet list formats`", "",
         "workload.trace"},
        {"workload.header", "'auto'", "Whether a table begins with the names of its columns", "",
         "workload.trace"},
        {"workload.time_unit", "'auto'", "The unit of times that are bare numbers", "",
         "workload.trace workload.update_trace"},
        {"workload.date_order", "'auto'", "Whether the day or the month comes first", "",
         "workload.trace workload.update_trace"},
        {"workload.reorder_span", "'2 min'",
         "How far a timed run sorts records that are out of order", "", "workload.trace"},
        {"workload.spread_seconds", "'auto'",
         "Whether a timed run spreads the requests of a whole second over it", "",
         "workload.trace"},
        {"workload.log_format", "", "nginx's log_format or Apache's LogFormat",
         "workload.format workload.separator workload.header", "workload.trace"},
        {"workload.separator", "'auto'", "What stands between a table's fields", "",
         "workload.trace"},
        {"workload.merge", "'auto'", "Whether several files go by time or in sequence", "",
         "workload.trace"},
        {"workload.bad_lines", "'1%'", "How many lines of a web log may be unreadable", "",
         "workload.trace"},
        {"workload.operations", "'use'", "Whether methods, statuses and operations count", "",
         "workload.trace"},
        {"workload.logged_passes", "'use'", "Whether what the log calls uncacheable is passed", "",
         "workload.trace"},
        {"workload.query", "'keep'", "Whether the query is part of the object", "",
         "workload.trace"},
        {"workload.slice", "", "The size of the slices that objects are cached in", "",
         "workload.trace"},
        {"workload.deal", "'turn'", "How requests without a node get one", "", "workload.trace"},
        {"workload.columns", "", "The columns of a table, by name or number", "", "workload.trace"},
        {"workload.columns.time", "", "The column with the time of the request"},
        {"workload.columns.object", "",
         "The column with the object, or a list of columns that identify it together"},
        {"workload.columns.size", "", "The column with the object's size"},
        {"workload.columns.node", "", "The column with the requesting node"},
        {"workload.columns.date", "", "The column with the day, beside a time of day"},
        {"workload.columns.host", "", "The column with the host of a path"},
        {"workload.columns.query", "", "The column with the query of a path"},
        {"workload.columns.method", "", "The column with HTTP's method"},
        {"workload.columns.status", "", "The column with HTTP's status"},
        {"workload.columns.operation", "", "The column that tells reads, writes and deletes apart"},
        {"workload.columns.count", "", "The column that says how often the record repeats"},
        {"workload.columns.key_size", "", "The column with bytes to add to the size"},
        {"workload.columns.range", "", "The column with the range of a 206, or its first byte"},
        {"workload.columns.range_end", "", "The column with the last byte of a range"},
        {"workload.columns.client", "", "The column with the client"},
        {"workload.columns.cache_status", "", "The column that says whether the real cache hit"},
        {"workload.columns.ttl", "", "The column with the origin's max-age"},
        {"workload.columns.cache_control", "",
         "The column with the response's Cache-Control header"},
        {"workload.columns.class", "", "The column with the traffic class"},
    };
}

void read_trace_options(const Settings& settings, TraceOptions& trace) {
    read_time_form(settings, trace);
    if (const Value* format = settings.find("workload.log_format")) {
        try {
            LogPattern{trace.log_format = format->text()};
        } catch (const InputError& error) {
            if (!format->is_text()) throw;
            format->fail(error.what());
        }
    } else {
        trace.format = settings.at("workload.format").one_of(trace_format_names());
        trace.separator = read_separator(settings.at("workload.separator"));
        if (const Value& header = settings.at("workload.header"); !header.is("auto"))
            trace.header = header.flag();
    }
    if (const Value* columns = settings.find("workload.columns"))
        trace.columns = read_columns(*columns);
    if (const Value& merge = settings.at("workload.merge"); !merge.is("auto"))
        trace.is_merged =
            merge.is_text() ? merge.one_of({"auto", "time", "sequence"}) == "time" : merge.flag();
    trace.bad_lines = read_bad_lines(settings.at("workload.bad_lines"));
    trace.ignores_operations =
        settings.at("workload.operations").one_of({"use", "ignore"}) == "ignore";
    trace.ignores_logged_passes =
        settings.at("workload.logged_passes").one_of({"use", "ignore"}) == "ignore";
    trace.ignores_query = settings.at("workload.query").one_of({"keep", "ignore"}) == "ignore";
    if (const Value* slice = settings.find("workload.slice")) trace.slice = slice->size();
}

void read_trace(Settings& settings, const Network& network, Workload& workload, Notes& notes) {
    TraceOptions& trace = workload.trace.emplace();
    read_paths(settings, settings.at("workload.trace"), &network, trace);
    read_trace_options(settings, trace);
    const Time span = settings.at("workload.reorder_span").time(Time{0}, latest_time / 4);
    if (settings.at("run.timing").is("timed")) trace.reorder_span = span;
    trace.deals_by_client =
        settings.at("workload.deal").one_of({"turn", "client"}) == "client" && !trace.is_by_node();
    const Value* ttl = settings.find("workload.ttl");
    trace.wants_ttls = trace.columns.contains(Role::ttl) || (ttl != nullptr && ttl->is("trace"));
    trace.software = software_of_edges(settings);
    trace.nodes = network.requesters();
    for (const NodeId node : trace.nodes) trace.node_names.push_back(network.name_of(node));
    trace.decoded = settings.decoded_traces();
    read_rules(settings, trace);
    const std::string files = identity_of_files(settings, trace);
    trace.identity = fmt::format("{} {} {}", files, trace.has_whole_objects,
                                 hash_text(values_of(settings, rule_and_class_keys())));
    survey(trace);
    complete_rules(settings, files, workload, notes);
    // Growth needs what a probe finds, and the warm-up counts the requests after it.
    const bool may_grow = settings.find("workload.scale") != nullptr;
    if (!may_grow) read_warmup_share(settings.at("run.warmup"), workload, notes);
    const std::uint64_t warmup = may_grow ? std::exchange(workload.warmup, 0) : 0;
    notes.push_back(fmt::format("{}: read as {}", trace.path.string(), probe_trace(workload)));
    workload.class_names = trace.classes ? trace.classes->names : workload.traits.class_names;
    workload.has_unsent_bytes |= workload.traits.has_unsent_bytes;
    if (may_grow) {
        read_growth(settings, network, workload, notes);
        workload.warmup = warmup;
        read_warmup_share(settings.at("run.warmup"), workload, notes);
        probe_trace(workload);
    }
    read_spreading(settings, workload, notes);
    // Here, all ranks fail together if the trace is damaged.
    if (workload.has_automatic_warmup) count_records(trace);
    choose_readers(workload);
    note_unused(settings, workload, notes);
}

void read_update_trace(Settings& settings, const Value& file, Workload& workload, Notes& notes) {
    TraceOptions& trace = workload.updates.emplace().trace.emplace();
    read_paths(settings, file, nullptr, trace);
    trace.ignores_operations = true;  // Every record is an update.
    read_time_form(settings, trace);
    if (const Value* columns = settings.find("workload.update_columns"))
        trace.columns = read_columns(*columns);
    trace.ignores_nodes = true;
    if (workload.trace) {
        // An update must get the id that the requests for its object have.
        trace.rules = workload.trace->rules;
        trace.classes = workload.trace->classes;
        trace.class_source = workload.trace->class_source;
        if (trace.class_source == ClassSource::column || !workload.traits.class_names.empty())
            file.fail("its objects lack the classes that those of workload.trace have");
    }
    const std::unique_ptr<TraceDecoder> decoder = open_trace(trace);
    TraceRecord first{};
    if (decoder->read({&first, 1}) == 0) file.fail("has no updates");
    if (!decoder->traits().has_times)
        file.fail("needs a column of times; name it in workload.update_columns");
    if (!workload.trace && !workload.has_automatic_warmup && first.time >= workload.expected_end())
        file.fail("begins after the last request; its times must count from the start of the run");
    notes.push_back(
        fmt::format("{}: read as {}", trace.path.string(), decoder->traits().description));
    if (workload.trace && misses_requests(*decoder, first, workload))
        notes.push_back(warning_of_missed_updates(trace));
}

}  // namespace cachenet
