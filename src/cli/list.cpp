#include <fmt/format.h>

#include "cli/options.hpp"
#include "cli/text_table.hpp"
#include "core/table.hpp"
#include "core/text.hpp"
#include "results/format.hpp"
#include "scenario/keys.hpp"
#include "scenario/plugin_section.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/known_layouts.hpp"

namespace cachenet::cli {
namespace {

constexpr TextTable::Align left = TextTable::Align::left;

std::string list_of_keys() {
    std::vector<TextTable::Row> rows;
    for (const Key& key : scenario_keys())
        rows.push_back({std::string(key.name), std::string(key.fallback), std::string(key.help)});
    return TextTable({{"key", left}, {"default", left}, {"meaning", left}}, rows).text();
}

std::string list_of_datasets() {
    std::vector<TextTable::Row> rows;
    for (const DatasetInfo& one : dataset_table()) {
        rows.push_back({std::string(one.name), std::string(one.axes), std::string(one.units),
                        std::string(one.description)});
    }
    return TextTable({{"dataset", left}, {"axes", left}, {"units", left}, {"meaning", left}}, rows)
        .text();
}

std::string describe(const KnownLayout& known) {
    std::string text = fmt::format("{:<21}{}\n", known.name, known.title);
    const auto add = [&](std::string_view what, std::string_view value) {
        if (!value.empty()) text += fmt::format("    {:<17}{}\n", what, value);
    };
    add("syntax", known.may_be_combined ? "Combined, with further fields detected from their values"
                                        : known.syntax);
    add("has the keys", known.keys);
    add("columns", known.columns);
    for (const std::string_view pattern : known.patterns) add("line", pattern);
    add("values", known.signs);
    add("detected", known.is_doubtful ? "no; workload.format must name it" : "");
    add("fields", known.roles);
    add("with headers", known.with_headers);
    add("size unit", known.size_unit > 1 ? counted(known.size_unit, "byte") : "");
    add("TTL", known.has_ttls_on_writes ? "that of the last write" : "");
    add("writes", known.writes);
    add("PoP", known.pop);
    add("hits", known.hits);
    add("passes", known.passes);
    add("passes", known.cuts_queries ? "a URL that is cut after its ?" : "");
    add("not from users", known.skips);
    add("source", known.source.empty() ? "not checked against one" : known.source);
    return text;
}

std::string list_of_formats() {
    std::string text;
    for (const auto& [name, title] : general_formats())
        text += fmt::format("{:<21}{}\n", name, title);
    for (const KnownLayout& known : known_layouts()) text += describe(known);
    return text;
}

std::string list_of(const std::string& what) {
    if (what == "keys") return list_of_keys();
    if (what == "datasets") return list_of_datasets();
    if (what == "formats") return list_of_formats();
    if (what != "policies" && what != "strategies")
        throw InputError(
            "expected \"keys\", \"policies\", \"strategies\", \"formats\" or \"datasets\", found " +
            excerpt(what));
    std::string text;
    for (const std::string& name :
         what == "policies" ? names_of_policies() : names_in(strategy_table()))
        text += name + '\n';
    return text;
}

}  // namespace

void list(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse("list", "keys|policies|strategies|formats|datasets",
                                         {plugin_option}, arguments, ranks);
    if (!line) return;
    together(ranks, [&] { load_plugins(nullptr, line->paths("plugin")); });
    const std::string text = list_of(line->operand());
    if (ranks.rank() == 0) fmt::print("{}", text);
}

}  // namespace cachenet::cli
