#include "scenario/settings.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "config/toml_reader.hpp"
#include "core/table.hpp"
#include "scenario/keys.hpp"
#include "scenario/spellings.hpp"

namespace cachenet {
namespace {

bool is_key(std::string_view name) {
    return key_named(name) != nullptr;
}

bool has_keys_below(const std::string& name) {
    const auto keys = scenario_keys();
    return std::any_of(keys.begin(), keys.end(), [prefix = name + '.'](const Key& key) {
        return key.name.starts_with(prefix);
    });
}

std::string_view parent_of(std::string_view key) {
    return key.substr(0, key.find('.') == std::string_view::npos ? 0 : key.rfind('.'));
}

std::string_view last_part(std::string_view key) {
    return key.substr(key.rfind('.') + 1);
}

/// The start of `key` that is a list of tables with names, or nothing.
std::string named_list_in(std::string_view key) {
    for (const Key& name : scenario_keys()) {
        std::string list(parent_of(name.name));
        if (last_part(name.name) == "name" && is_key(list) && key.starts_with(list + '.'))
            return list;
    }
    return "";
}

/// `node.rate` for `node.L1.2.rate`: the key without the name of the table that it is meant for.
std::string general_form(std::string_view key) {
    const std::string list = is_key(key) ? "" : named_list_in(key);
    return list.empty() ? std::string(key) : fmt::format("{}.{}", list, last_part(key));
}

bool are_rivals(std::string_view a, std::string_view b) {
    if (a == b || !is_key(a) || !is_key(b)) return false;
    const auto lists = [](std::string_view key, std::string_view other) {
        const std::vector<std::string_view> rivals = words_in(key_named(key)->rivals);
        return std::find(rivals.begin(), rivals.end(), other) != rivals.end();
    };
    return lists(a, b) || lists(b, a);
}

[[noreturn]] void refuse_unknown(const Value& value) {
    std::vector<std::string> candidates = {"case", "sweep"};
    std::vector<std::string> elsewhere;  // With the right name, in another section.
    for (const Key& key : scenario_keys()) {
        candidates.emplace_back(key.name);
        if (value.is_table()) candidates.emplace_back(key.name.substr(0, key.name.find('.')));
        if (last_part(key.name) == last_part(value.key)) elsewhere.emplace_back(key.name);
    }
    std::erase(candidates, value.key);
    throw InputError(
        fmt::format("{}: unknown key {}; did you mean {}?", value.place(), excerpt(value.key),
                    quote(nearest(value.key, elsewhere.empty() ? candidates : elsewhere))));
}

/// Gives the value and all in it their keys, and checks the members of its tables.
void name_parts(Value& value, const std::string& key) {
    value.key = key;
    if (auto* items = std::get_if<Value::List>(&value.data)) {
        for (Value& item : *items) name_parts(item, key);
    } else if (auto* table = std::get_if<Value::Table>(&value.data); table && has_keys_below(key)) {
        for (Value& member : table->members) {
            name_parts(member, key + '.' + member.name);
            if (!is_key(member.key)) refuse_unknown(member);
        }
    }
}

void flatten_into(std::vector<Value>& values, const Value& table, const std::string& prefix) {
    for (Value member : table.members()) {
        member.key = prefix + member.name;
        const auto is_table = [](const Value& one) { return one.is_table(); };
        const bool leads_to_names =
            member.is_table() && !named_list_in(member.key + '.').empty() &&
            (is_key(member.key)
                 ? std::all_of(member.members().begin(), member.members().end(), is_table)
                 : !is_key(general_form(member.key)));
        if (leads_to_names) {
            flatten_into(values, member, member.key + '.');
        } else if (is_key(general_form(member.key))) {
            const std::string key = member.key;
            name_parts(member, general_form(key));
            member.key = key;
            values.push_back(std::move(member));
        } else if (has_keys_below(member.key)) {
            if (!member.is_table())
                member.expected(fmt::format("a section, headed [{}]", member.key));
            flatten_into(values, member, member.key + '.');
        } else {
            refuse_unknown(member);
        }
    }
}

void set_member(Value& table, const Value& member) {
    auto& members = std::get<Value::Table>(table.data).members;
    std::erase_if(members, [&](const Value& one) {
        return are_rivals(general_form(one.key), general_form(member.key));
    });
    const auto is_it = [&](const Value& one) { return one.name == member.name; };
    const auto old = std::find_if(members.begin(), members.end(), is_it);
    (old == members.end() ? members.emplace_back() : *old) = member;
}

const Document defaults{"the default", "", false};

}  // namespace

void UnusedReasons::add(std::string_view keys, const std::string& reason) {
    for (const std::string_view key : words_in(keys))
        of_keys_.try_emplace(std::string(key), reason);
}

const std::string* UnusedReasons::reason_for(const Value& value) const {
    if (const auto key = of_keys_.find(general_form(value.key)); key != of_keys_.end())
        return &key->second;
    const auto found = of_values_.find(&value);
    return found == of_values_.end() ? nullptr : &found->second;
}

void Settings::for_each_written(const std::function<void(const Value&)>& visit) const {
    for (const auto& [key, value] : values_) {
        if (!is_default(key)) visit(value);
    }
}

std::vector<Value> Settings::flatten(const Value& table) {
    std::vector<Value> values;
    flatten_into(values, table, "");
    std::stable_sort(values.begin(), values.end(),
                     [](const Value& a, const Value& b) { return a.line < b.line; });
    return values;
}

bool Settings::replaces(std::string_view later, std::string_view earlier) {
    if (parent_of(later) == parent_of(earlier) &&
        are_rivals(general_form(later), general_form(earlier)))
        return true;
    for (std::string_view key = earlier; !key.empty(); key = parent_of(key)) {
        if ((key == later && (key == earlier || key != "node")) || are_rivals(key, later))
            return true;
    }
    return false;
}

void Settings::apply(const std::vector<Value>& layer) {
    for (auto value = layer.begin(); value != layer.end(); ++value) {
        for (auto earlier = layer.begin(); earlier != value; ++earlier) {
            if (earlier->key == value->key)
                value->fail("is set twice, first at " + earlier->place());
            if (are_rivals(earlier->key, value->key)) {
                value->fail(fmt::format("cannot stand beside {}, at {}; remove one of them",
                                        earlier->key, earlier->place()));
            }
        }
        std::erase_if(values_, [&](const auto& old) {
            if (!are_rivals(old.first, value->key)) return false;
            last_displacement_ =
                fmt::format("; {} at {} has replaced {}, as they cannot stand together", value->key,
                            value->place(), old.first);
            return true;
        });
        set(*value);
    }
}

void Settings::set(Value value) {
    respell(value, general_form(value.key));
    if (value.key == "node") return merge_nodes(value);
    if (!is_key(value.key)) return set_in_named_table(std::move(value));
    const std::string parent(parent_of(value.key));
    if (!is_key(parent)) {
        values_.insert_or_assign(std::string(value.key), std::move(value));
        return;
    }
    // One member of a table, or of the only table in a list.
    Value empty = value;
    empty.data = Value::Table{};
    empty.key = parent;
    Value* table = &values_.try_emplace(parent, empty).first->second;
    if (auto* items = std::get_if<Value::List>(&table->data); items && items->size() == 1) {
        table = &items->front();
    }
    if (parent == "node" || !table->is_table()) {
        value.fail(
            is_key(parent + ".name")
                ? fmt::format("could mean any of several tables; name one, as in {}.NAME.{}",
                              parent, last_part(value.key))
                : fmt::format("could mean any of several tables; set them as {} = [{{ ... }}]",
                              parent));
    }
    value.name = last_part(value.key);
    set_member(*table, value);
}

void Settings::set_in_named_table(Value value) {
    const std::string list = named_list_in(value.key);
    Value name = value;
    name.data = std::string(parent_of(value.key).substr(list.size() + 1));
    name.name = "name";
    value.name = last_part(value.key);
    if (list == "node") {
        Value node = value;
        node.data = Value::Table{{name, value}};
        node.data = Value::List{Value(node)};
        return merge_nodes(node);
    }
    const Value::List& all = tables(list);
    bool is_found = false;
    for (std::size_t i = 0; i < all.size(); ++i) {
        const Value* const own = all[i].find("name");
        if (own == nullptr || own->label() != name.text()) continue;
        set_member(std::get<Value::List>(values_.at(list).data)[i], value);
        is_found = true;
    }
    if (!is_found) value.fail(fmt::format("no [[{}]] has the name {}", list, excerpt(name.text())));
}

void Settings::merge_nodes(const Value& nodes) {
    if (!nodes.is_list()) nodes.expected("tables, each headed [[node]]");
    Value empty = nodes;
    empty.data = Value::List{};
    auto& all = std::get<Value::List>(values_.try_emplace("node", empty).first->second.data);
    std::map<std::string, std::size_t> positions;
    for (const Value& node : all) positions.emplace(node.at("name").label(), positions.size());
    std::set<std::string> named;
    for (const Value& node : nodes.list()) {
        const Value& name = node.at("name");
        if (!named.insert(name.label()).second)
            name.fail(excerpt(name.label()) + " has two tables");
        const auto [position, is_new] = positions.try_emplace(name.label(), all.size());
        if (is_new) all.push_back(node);
        for (const Value& member : node.members()) set_member(all[position->second], member);
    }
}

void Settings::remove(std::string_view keys) {
    for (const std::string_view key : words_in(keys)) {
        values_.erase(std::string(key));
        defaulted_.erase(std::string(key));
    }
}

void Settings::add_defaults() {
    const Value* choices = find("search.strategy");
    if (!find("strategy.name") && choices && choices->is_list() && !choices->list().empty()) {
        Value first = choices->list().front();
        first.key = "strategy.name";
        set(std::move(first));
    }
    for (const Key& key : scenario_keys()) {
        const auto is_rival = [&](const auto& other) { return are_rivals(other.first, key.name); };
        if (key.fallback.empty() || find(key.name) ||
            (!key.needs.empty() && !find(key.needs.substr(0, key.needs.find(' ')))) ||
            std::any_of(values_.begin(), values_.end(), is_rival)) {
            continue;
        }
        resolve(key.name, parse_toml_value(key.fallback, defaults).data);
    }
}

const Value* Settings::find(std::string_view key) const {
    const auto found = values_.find(key);
    return found == values_.end() ? nullptr : &found->second;
}

const Value& Settings::at(std::string_view key) const {
    if (const Value* value = find(key)) return *value;
    std::vector<std::string> keys{std::string(key)};
    for (const Key& other : scenario_keys()) {
        const bool replaces = other.fallback.empty() && are_rivals(key, other.name);
        if (replaces) keys.emplace_back(other.name);
    }
    throw InputError(
        fmt::format("{}: needs the key {}{}", file_, alternatives(keys), last_displacement_));
}

const Value::List& Settings::tables(std::string_view key) const {
    static const Value::List none;
    const Value* value = find(key);
    if (value != nullptr && !value->is_list())
        value->expected(fmt::format("tables, each headed [[{}]]", key));
    return value != nullptr ? value->list() : none;
}

void Settings::resolve(const std::string& key, decltype(Value::data) data) {
    const auto [value, is_new] = values_.try_emplace(key);
    value->second.data = std::move(data);
    if (!is_new) return;
    defaulted_.insert(key);
    value->second.key = key;
    value->second.document = std::make_shared<const Document>(Document{file_, "", false});
}

std::filesystem::path Settings::input_file(const Value& value) {
    std::filesystem::path path = value.path();
    if (std::error_code unknown; !std::filesystem::exists(path, unknown)) {
        value.fail(fmt::format("there is no file {}", quote(path.string())));
    }
    inputs_.push_back(std::filesystem::weakly_canonical(std::filesystem::absolute(path)));
    const_cast<Value&>(value).data = inputs_.back().string();
    return path;
}

std::string Settings::to_toml(bool with_defaults) const {
    // A key that is derived from others, as the levels are from the names, comes after the defaults
    // and may not stand beside all of them.
    const auto is_ruled_out = [&](const Key& key) {
        return std::ranges::any_of(words_in(key.rivals),
                                   [&](std::string_view rival) {
                                       return find(rival) != nullptr && !is_default(rival);
                                   }) ||
               std::ranges::any_of(defaulted_, [&](const std::string& other) {
                   return !key.fallback.empty() && are_rivals(key.name, other);
               });
    };
    const auto line_of = [](std::string_view name, const Value& value) {
        return fmt::format("{} = {}{}{}\n", name, value.to_toml(),
                           value.remark.empty() ? "" : "  # ", value.remark);
    };
    std::string text;
    std::string_view section;
    for (const Key& key : scenario_keys()) {
        const Value* value = find(key.name);
        if (value == nullptr || parent_of(key.name).empty() || key.name == "workload.rule" ||
            (is_default(key.name) && (!with_defaults || is_ruled_out(key))))
            continue;
        if (std::exchange(section, parent_of(key.name)) != parent_of(key.name)) {
            text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", section);
        }
        text += line_of(last_part(key.name), *value);
    }
    for (const char* list : {"workload.rule", "node", "outage"}) {
        for (const Value& table : tables(list)) {
            text += fmt::format("\n[[{}]]\n", list);
            for (const Value& member : table.members()) text += line_of(member.name, member);
        }
    }
    return text;
}

}  // namespace cachenet
