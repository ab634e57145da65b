#include <fmt/format.h>

#include "cli/options.hpp"
#include "cli/text_table.hpp"
#include "core/table.hpp"
#include "scenario/keys.hpp"
#include "strategy/strategy_table.hpp"

namespace cachenet::cli {
namespace {

std::string list_of_keys() {
    std::vector<std::string> columns[3];
    for (const Key& key : scenario_keys()) {
        columns[0].push_back(key.name);
        columns[1].push_back(key.fallback);
        columns[2].push_back(key.help);
    }
    TextTable table;
    table.add_column("key", columns[0], TextTable::Align::left);
    table.add_column("default", columns[1], TextTable::Align::left);
    table.add_column("meaning", columns[2], TextTable::Align::left);
    return table.text("");
}

std::string list_of(const std::string& what) {
    if (what == "keys") return list_of_keys();
    if (what != "policies" && what != "strategies")
        throw InputError("expected \"keys\", \"policies\" or \"strategies\", found " +
                         excerpt(what));
    std::string text;
    for (const std::string& name : what == "policies" ? policy_names() : names_in(strategy_table()))
        text += name + '\n';
    return what == "policies" ? fmt::format("{}{}\n", text, cost_aware_lfu) : text;
}

}  // namespace

void list(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse("list", "keys|policies|strategies", {}, arguments, ranks);
    if (!line) return;
    const std::string text = list_of(line->operand());
    if (ranks.rank() == 0) fmt::print("{}", text);
}

}  // namespace cachenet::cli
