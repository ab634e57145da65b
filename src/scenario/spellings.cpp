#include "scenario/spellings.hpp"

#include <algorithm>

#include "core/table.hpp"
#include "network/graph.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"
#include "trace/decoder.hpp"

namespace cachenet {
namespace {

/// What papers and other simulators call some of our policies and strategies.
constexpr std::pair<std::string_view, std::string_view> synonyms[] = {
    {"twoq", "2q"},
    {"rand", "random"},
    {"min", "belady"},
    {"nocache", "none"},
    {"leavecopyeverywhere", "lce"},
    {"leavecopydown", "lcd"},
    {"randbernoulli", "lcp"},
    {"randchoice", "random-one"},
    {"cachelessformore", "cl4m"},
    {"hashrouting", "hash"},
    {"nrr", "nearest"},
};

std::string without_case_and_punctuation(std::string_view name) {
    std::string plain = lower_case(name);
    std::erase_if(plain, [](char sign) { return sign == '-' || sign == '_' || sign == ' '; });
    return plain;
}

/// Returns the names that a key takes, or none if its values are not names.
std::vector<std::string> names_for(std::string_view key) {
    if (key == "cache.policy" || key == "node.policy" || key == "search.policy")
        return names_of_policies();
    if (key == "strategy.name" || key == "search.strategy") return names_in(strategy_table());
    if (key == "workload.format") return trace_format_names();
    if (key == "topology.format") return graph_format_names();
    if (key == "cache.admission" || key == "node.admission") return names_of_admission_filters();
    if (key == "cache.software" || key == "node.software") return names_of_server_software();
    return {};
}

void respell_name(std::string& given, const std::vector<std::string>& names) {
    if (std::ranges::count(names, given) > 0) return;
    const std::string plain = without_case_and_punctuation(given);
    for (const std::string& name : names) {
        const std::pair<std::string_view, std::string_view> as_synonym{plain, name};
        if (without_case_and_punctuation(name) == plain ||
            std::ranges::count(synonyms, as_synonym) > 0) {
            given = name;
            return;
        }
    }
}

}  // namespace

void respell(Value& value, std::string_view key) {
    if (auto* text = std::get_if<std::string>(&value.data)) {
        respell_name(*text, names_for(key));
    } else if (auto* items = std::get_if<Value::List>(&value.data)) {
        for (Value& item : *items) respell(item, key);
    } else if (auto* table = std::get_if<Value::Table>(&value.data)) {
        for (Value& member : table->members) respell(member, std::string(key) + '.' + member.name);
    }
}

}  // namespace cachenet
