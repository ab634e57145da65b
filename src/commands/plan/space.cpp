#include "commands/plan/space.hpp"

#include <fmt/format.h>

#include "cache/shards.hpp"
#include "core/portable_math.hpp"

namespace cachenet::planning {
namespace {

/// Reads a level's axis, and adds a second one if the level may also be left out.
std::vector<Axis> read_axes(const Value& value) {
    if (value.is_list() && value.list().empty()) value.expected("a range such as [0, \"1 TB\"]");
    Capacity unit{};
    std::vector<std::uint64_t> amounts;
    for (const Value& item : value.is_list() ? value.list() : Value::List{value}) {
        const Capacity capacity = item.capacity();
        if (capacity.is_unlimited()) item.expected("a limit");
        if (capacity.amount > 0 && unit.amount > 0 && capacity.unit != unit.unit)
            item.fail("the capacities of a level must all count objects, or all bytes");
        if (capacity.amount > 0) unit = capacity;
        amounts.push_back(capacity.amount);
    }
    const bool is_range = amounts.size() == 2;
    if (is_range && amounts[0] > amounts[1]) value.expected("the least capacity first");
    std::ranges::sort(amounts);
    const bool may_be_absent = std::erase(amounts, 0) > 0;
    if (amounts.empty()) return {Axis{}};
    const std::uint64_t most = amounts.back();
    const std::uint64_t least =
        is_range && may_be_absent ? std::max<std::uint64_t>(most / 1000, 1) : amounts.front();
    std::vector<Axis> axes{{unit.of(least), most, is_range ? std::vector<std::uint64_t>{} : amounts,
                            is_range && may_be_absent}};
    if (may_be_absent) axes.emplace_back();
    return axes;
}

/// Leaves of a range only the capacities of whole servers.
void keep_whole_servers(Axis& axis, const Capacity& server, const Value& range) {
    if (axis.most == 0 || !axis.only.empty()) return;
    if (server.unit != axis.least.unit)
        range.fail("and cache.server_capacity must both count objects, or both bytes");
    for (std::uint64_t count = 1; count <= max_shards && count <= axis.most / server.amount;
         ++count) {
        if (count * server.amount >= axis.least.amount) axis.only.push_back(count * server.amount);
    }
    if (axis.only.empty()) range.fail("has no capacity that is a whole number of servers");
    axis.least.amount = axis.only.front();
    axis.most = axis.only.back();
    axis.is_token_at_least = false;
    axis.is_one_server_at_least = axis.least.amount == server.amount;
}

/// Lists the keys in `search.choose`, each with its list of values.
void list_choices(const Value& table, const std::string& prefix,
                  std::vector<std::pair<const Value*, std::string>>& choices) {
    for (const Value& member : table.members()) {
        if (member.is_table()) list_choices(member, prefix + member.name + '.', choices);
        if (!member.is_table()) choices.emplace_back(&member, prefix + member.name);
    }
}

/// Whether the scenario gives capacity to the edges and to no other level, as those of `inspect`
/// do.
bool caches_only_at_edges(const RunSpec& spec) {
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        if ((spec.caches[node].capacity.amount > 0) != (spec.network.level_of(node) == 0))
            return false;
    }
    return true;
}

}  // namespace

std::uint64_t Axis::nearest(double logarithm) const {
    if (!varies()) return most;
    const auto distance = [&](std::uint64_t amount) {
        return std::abs(portable::log(static_cast<double>(amount)) - logarithm);
    };
    if (!only.empty()) return std::ranges::min(only, {}, distance);
    return std::clamp(static_cast<std::uint64_t>(std::min(portable::exp(logarithm) + 0.5, 0x1p63)),
                      least.amount, most);
}

Design Family::design_of(std::span<const std::uint64_t> amounts) const {
    std::vector<Capacity> capacities;
    for (std::size_t i = 0; i < axes.size(); ++i)
        capacities.push_back(axes[i].least.of(amounts[i]));
    Design design = choices;
    if (!axes.empty()) design.push_back(assignment_of(capacities, is_total));
    return design;
}

std::vector<std::uint64_t> Family::largest() const {
    std::vector<std::uint64_t> amounts;
    for (const Axis& axis : axes) amounts.push_back(axis.most);
    return amounts;
}

bool Family::has_token_cache(std::span<const std::uint64_t> amounts) const {
    return !std::ranges::equal(axes, amounts, [](const Axis& axis, std::uint64_t amount) {
        return !axis.is_token_at_least || amount > 2 * axis.least.amount;
    });
}

std::optional<Capacity> server_capacity_at(const Variant& variant, std::size_t level) {
    const Value* const each = variant.settings().find("cache.server_capacity");
    if (each == nullptr) return std::nullopt;
    return (each->is_list() ? each->list().at(level) : *each).capacity();
}

std::vector<Family> read_families(const Variant& variant) {
    constexpr std::size_t most = 2000;
    const Settings& settings = variant.settings();
    if (!settings.has_any(search_keys())) return {};
    std::vector<Family> families(1);
    const auto multiply = [&](const Value& value, const auto& options, const auto& add) {
        std::vector<Family> before = std::exchange(families, {});
        if (before.size() * options.size() > most)
            value.fail(fmt::format("makes more than {} kinds of design; narrow the search", most));
        for (const Family& family : before) {
            for (const auto& option : options) add(families.emplace_back(family), option);
        }
    };
    std::vector<std::pair<const Value*, std::string>> lists{
        {settings.find("search.strategy"), "strategy.name"},
        {settings.find("search.policy"), "cache.policy"},
        {settings.find("search.ttl"), "cache.ttl"}};
    if (const Value* table = settings.find("search.choose")) list_choices(*table, "", lists);
    for (const auto& [choices, varied] : lists) {
        if (choices == nullptr) continue;
        if (!choices->is_list() || choices->list().empty())
            choices->expected("a list to choose from");
        for (Value choice : choices->list()) {
            choice.name = varied;
            // So that a mistake is named where it was written.
            variant.with(Settings::flatten({Value::Table{{choice}}}));
        }
        multiply(*choices, choices->list(), [varied = varied](Family& family, const Value& choice) {
            family.choices.push_back(fmt::format("{} = {}", varied, choice.to_toml()));
        });
    }
    const bool is_total = settings.find("search.total") != nullptr;
    const Value* ranges = settings.find(is_total ? "search.total" : "search.capacity");
    if (ranges == nullptr) return families;
    const std::size_t levels = is_total ? 1 : variant.spec().network.tree_levels();
    const bool is_nested =
        ranges->is_list() && std::ranges::any_of(ranges->list(), &Value::is_list);
    const bool is_one = levels == 1 ? !ranges->is_list() || ranges->list().size() != 1
                                    : !is_nested && caches_only_at_edges(variant.spec());
    if (!is_one && (!is_nested || ranges->list().size() != levels))
        ranges->expected(
            fmt::format("a range such as [0, \"1 TB\"] for each of the {} levels", levels));
    for (const Value& range : is_one ? Value::List{*ranges} : ranges->list()) {
        std::vector<Axis> axes = read_axes(range);
        if (const auto server =
                is_total ? std::nullopt : server_capacity_at(variant, families.front().axes.size()))
            keep_whole_servers(axes.front(), *server, range);
        multiply(range, axes, [&](Family& family, const Axis& axis) {
            family.axes.push_back(axis);
            family.is_total = is_total;
        });
    }
    // The levels above those that have a range stay without capacity.
    for (Family& family : families) family.axes.resize(levels);
    return families;
}

}  // namespace cachenet::planning
