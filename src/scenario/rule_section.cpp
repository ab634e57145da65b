#include "scenario/rule_section.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/ttl.hpp"
#include "scenario/remembered.hpp"
#include "trace/classes.hpp"
#include "trace/decoded_traces.hpp"
#include "trace/files.hpp"
#include "trace/url_rules.hpp"
#include "trace/whole_sizes.hpp"

namespace cachenet {
namespace {

std::vector<std::string> read_globs(const Value& value) {
    std::vector<std::string> globs;
    for (const Value& one : value.is_list() ? value.list() : Value::List{value}) {
        if (one.text().empty() || one.text().size() > 10'000 ||
            one.text().find('\0') != std::string::npos)
            one.expected("a glob of 1 to 10,000 characters");
        globs.push_back(one.text());
    }
    return globs;
}

UrlRule read_rule(const Value& table) {
    UrlRule rule{.globs = read_globs(table.at("match")), .place = table.at("match").place()};
    if (rule.globs.empty()) table.at("match").expected("at least one glob");
    for (std::string& glob : rule.globs) {
        // A host is matched in lower case. A glob without a slash may be meant for a path alone.
        const std::size_t host = glob.find_first_of("/*[");
        if (host != std::string::npos) glob.replace(0, host, lower_case(glob.substr(0, host)));
    }
    if (const Value* pass = table.find("pass")) rule.passes = pass->flag();
    if (const Value* ttl = table.find("ttl"))
        rule.packed_ttl = pack_ttl(std::min(read_lifetime(*ttl), latest_time / 4));
    if (const Value* drop = table.find("drop_query")) {
        if (drop->is_list() || drop->is_text()) {
            rule.dropped.globs = read_globs(*drop);
        } else {
            rule.dropped.is_all = drop->flag();
        }
    }
    return rule;
}

ClassSource read_class_source(const Settings& settings) {
    const auto has_name = [](const Value& table) { return table.find("name") != nullptr; };
    const bool has_names = std::ranges::any_of(settings.tables("workload.rule"), has_name);
    const Value& value = settings.at("workload.classes");
    const std::string& source = value.one_of({"auto", "rules", "host", "column", "none"});
    if (source == "rules" && !has_names) value.fail("no [[workload.rule]] has a name");
    const Value* const columns = settings.find("workload.columns");
    const bool has_column = columns != nullptr && columns->find("class") != nullptr;
    if (source == "column" || (source == "auto" && has_column)) return ClassSource::column;
    if (source == "host") return ClassSource::host;
    return source != "none" && has_names ? ClassSource::rules : ClassSource::none;
}

/// Makes a class for each name, and gives the rules theirs.
TraceClasses classes_of_rules(const Value::List& tables, std::vector<UrlRule>& rules) {
    TraceClasses classes;
    bool all_are_named = true;  // Whether every request so far gets a name.
    bool takes_all = false;
    for (std::size_t i = 0; i < rules.size(); ++i) {
        const Value* const name = tables[i].find("name");
        all_are_named &= name != nullptr;
        takes_all |= std::ranges::count(rules[i].globs, "*") > 0;
        if (name == nullptr) continue;
        if (name->is("all") || name->label().empty()) name->expected("another name");
        classes.add(name->label());
        if (classes.names.size() == max_classes)
            name->fail(fmt::format("the rules have more than {} names", max_classes - 1));
    }
    if (!all_are_named || !takes_all) classes.add(TraceClasses::other);
    for (std::size_t i = 0; i < rules.size(); ++i) {
        const Value* const name = tables[i].find("name");
        rules[i].object_class =
            classes.number_of(name ? name->label() : std::string(TraceClasses::other));
    }
    return classes;
}

void note_unused_parts(Settings& settings, const TraceOptions& trace) {
    if (trace.class_source != ClassSource::host && trace.class_source != ClassSource::column)
        settings.unused("workload.most_classes", "the classes go by neither hosts nor a column");
    if (trace.class_source != ClassSource::column)
        settings.unused("workload.columns.class", "workload.classes says otherwise");
    for (const Value& table : settings.tables("workload.rule")) {
        const Value* const pass = table.find("pass");
        if (pass != nullptr && pass->flag() && table.find("ttl"))
            settings.unused(table.at("ttl"), "what the rule matches is never cached");
    }
}

void find_largest_classes(const Settings& settings, const std::string& files, TraceOptions& trace,
                          Notes& notes) {
    const std::size_t most = settings.at("workload.most_classes").count(1, max_classes - 1);
    const std::string key =
        fmt::format("{} {} {}", files, static_cast<int>(trace.class_source), most);
    trace.classes = remembered<TraceClasses>(key, [&] { return largest_classes(trace, most); });
    const std::vector<std::string>& names = trace.classes->names;
    if (names.size() == 1 && names.front() == TraceClasses::other) {
        settings.at("workload.classes")
            .fail(trace.class_source == ClassSource::host ? "the trace names no hosts"
                                                          : "the column of classes is empty");
    }
    if (names.size() > most) {
        notes.push_back(
            fmt::format("{}: the {} largest classes have names, and the rest are \"other\"; see "
                        "workload.most_classes",
                        trace.path.string(), most));
    }
}

void find_whole_sizes(Workload& workload, Notes& notes) {
    TraceOptions& trace = workload.trace.value();
    if (!trace.decoded) trace.decoded = std::make_shared<DecodedTraces>();
    const auto sizes = remembered<WholeSizes>(trace.identity, [&] { return WholeSizes(trace); });
    workload.has_unsent_bytes = sizes->has_ranges();
    if (sizes->objects() == 0) return;
    trace.whole_sizes = sizes;
    notes.push_back(fmt::format(
        "{}: lacks the whole size of {} with ranges, so each is taken to end at the farthest byte "
        "that was requested and sent",
        trace.path.string(), counted(sizes->objects(), "object")));
}

}  // namespace

std::vector<Key> rule_and_class_keys() {
    return {
        {"workload.rule", "", "Tables of rules for URLs; the first match decides", "",
         "workload.trace"},
        {"workload.rule.match", "", "Globs over the host and the path"},
        {"workload.rule.name", "", "The class of the requests that the rule matches"},
        {"workload.rule.ttl", "", "The TTL of the objects that the rule matches"},
        {"workload.rule.pass", "", "Whether the objects that the rule matches are never cached"},
        {"workload.rule.drop_query", "", "Globs of the parameters to drop from the key, or true"},
        {"workload.classes", "'auto'", "What gives a trace's requests their classes", "",
         "workload.trace"},
        {"workload.most_classes", "20", "How many hosts, or values of a column, are classes", "",
         "workload.trace"},
    };
}

void read_rules(const Settings& settings, TraceOptions& trace) {
    const Value& ranges = settings.at("cache.ranges");
    trace.has_whole_objects = ranges.one_of({"separate", "whole"}) == "whole";
    if (trace.has_whole_objects && trace.slice > 0)
        ranges.fail("a cache keeps whole objects or slices; remove this or workload.slice");
    trace.class_source = read_class_source(settings);
    const Value::List& tables = settings.tables("workload.rule");
    if (tables.empty()) return;
    if (tables.size() > UrlRules::most)
        settings.at("workload.rule").expected("at most " + counted(UrlRules::most, "rule"));
    std::vector<UrlRule> rules(tables.size());
    std::ranges::transform(tables, rules.begin(), read_rule);
    if (trace.class_source == ClassSource::rules)
        trace.classes = std::make_shared<const TraceClasses>(classes_of_rules(tables, rules));
    trace.rules = std::make_shared<const UrlRules>(std::move(rules));
}

void complete_rules(Settings& settings, const std::string& files, Workload& workload,
                    Notes& notes) {
    TraceOptions& trace = workload.trace.value();
    note_unused_parts(settings, trace);
    if (!trace.needs_urls() && !trace.has_whole_objects) return;
    const TraceTraits traits =
        trace.survey ? trace.survey->traits : open_trace_file(trace, 0)->traits();
    if (traits.is_binary) {
        settings.unused("workload.rule workload.classes workload.most_classes cache.ranges",
                        "the trace is not text; a converted trace keeps what it was made with");
        trace.rules.reset();
        trace.classes.reset();
        trace.class_source = ClassSource::none;
        return;
    }
    if (trace.class_source == ClassSource::host || trace.class_source == ClassSource::column)
        find_largest_classes(settings, files, trace, notes);
    if (!trace.has_whole_objects) return;
    if (traits.is_web_log || traits.has_ranges) find_whole_sizes(workload, notes);
    if (!workload.has_unsent_bytes) settings.unused("cache.ranges", "no request is for a range");
}

}  // namespace cachenet
