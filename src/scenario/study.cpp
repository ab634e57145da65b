#include "scenario/study.hpp"

#include <utility>

#include <fmt/format.h>

#include "config/toml_reader.hpp"
#include "core/text.hpp"
#include "scenario/plugin_section.hpp"

namespace cachenet {
namespace {

/// Removes a member from a table.
std::optional<Value> take(Value& table, std::string_view name) {
    const Value* member = table.find(name);
    if (member == nullptr) return std::nullopt;
    const Value taken = *member;
    std::erase_if(std::get<Value::Table>(table.data).members,
                  [=](const Value& one) { return one.name == name; });
    return taken;
}

hdf5::Scalar parameter_of(const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value.data)) return *integer;
    if (const auto* real = std::get_if<double>(&value.data)) return *real;
    return value.is_text() ? value.text() : value.to_toml();
}

bool names_plugins(const Value& value) {
    return value.key == "run.plugins";
}

/// `run.plugins` is read apart, before all other keys.
std::vector<Value> without_plugins(std::vector<Value> values) {
    std::erase_if(values, names_plugins);
    return values;
}

void refuse_own_plugins(const Value& value) {
    if (names_plugins(value)) value.fail("all runs have the same plugins; move it to [run]");
}

}  // namespace

Study::Study(const RunOptions& options, const std::vector<std::string>& assumptions)
    : common_(options.scenario.empty() ? "the command line" : options.scenario.string()) {
    const std::filesystem::path& file = options.scenario;
    for (const std::string& assignment : assumptions) add_override(assignment);
    common_.apply(std::exchange(overrides_, {}));
    Value top = file.empty() ? Value{Value::Table{}} : read_toml(file, notes_);
    const std::optional<Value> cases = take(top, "case");
    const std::optional<Value> sweep = take(top, "sweep");
    add_plugins(top, options);
    common_.apply(without_plugins(Settings::flatten(top)));
    if (cases) add_cases(*cases);
    if (cases_.empty()) cases_.emplace_back();
    for (const Value& axis : sweep ? Settings::flatten(*sweep) : std::vector<Value>{})
        add_axis(axis);
    for (const std::string& assignment : options.overrides) add_override(assignment);
    overrides_ = without_plugins(std::move(overrides_));

    size_ = cases_.size();
    for (const Value& axis : axes_) {
        size_ *= axis.list().size();
        if (size_ > max_runs)
            axis.fail(fmt::format("the sweep has more than {} runs", grouped(max_runs)));
    }
}

void Study::add_plugins(const Value& top, const RunOptions& options) {
    std::optional<Value> named;
    const Value* const run = top.find("run");
    if (const Value* own = run != nullptr && run->is_table() ? run->find("plugins") : nullptr)
        named = *own;
    if (const Value* own = top.find("run.plugins")) named = *own;
    for (const std::string& assignment : options.overrides) {
        if (!trimmed(assignment).starts_with("run")) continue;
        for (const Value& value : values_in_assignment(assignment)) {
            if (names_plugins(value)) named = value;
        }
    }
    if (const auto all = load_plugins(named ? &*named : nullptr, options.plugins))
        common_.apply({*all});
}

void Study::add_cases(const Value& cases) {
    if (!cases.is_list()) cases.expected("tables, each headed [[case]]");
    for (Value table : cases.list()) {
        const Value name = table.at("name");
        for (const Case& earlier : cases_) {
            if (earlier.name == name.label())
                name.fail("two cases are named " + excerpt(earlier.name));
        }
        take(table, "name");
        cases_.push_back({name.label(), Settings::flatten(table)});
        std::ranges::for_each(cases_.back().values, refuse_own_plugins);
    }
}

void Study::add_axis(const Value& axis) {
    refuse_own_plugins(axis);
    if (!axis.is_list() || axis.list().empty()) axis.expected("a list of the values to sweep");
    axes_.push_back(axis);
}

std::vector<Value> values_in_assignment(std::string_view assignment) {
    const Document option{"--set " + excerpt(assignment), "", false};
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) throw InputError(option.name + ": expected key=value");
    std::string_view key = trimmed(assignment.substr(0, equals));
    if (key.starts_with("sweep.")) key.remove_prefix(key.find('.') + 1);
    Value given = parse_toml_value(trimmed(assignment.substr(equals + 1)), option);
    given.name = key;
    return Settings::flatten({Value::Table{{given}}});
}

void Study::add_override(const std::string& assignment) {
    const bool sweeps = trimmed(assignment).starts_with("sweep.");
    for (const Value& value : values_in_assignment(assignment)) {
        const auto is_replaced = [&](const Value& old) {
            return Settings::replaces(value.key, old.key);
        };
        std::erase_if(axes_, is_replaced);
        if (sweeps) {
            std::erase_if(overrides_, is_replaced);
            add_axis(value);
        } else {
            overrides_.push_back(value);
        }
    }
}

void Study::warn_of_replaced(const Case& one, const std::vector<Value>& later, Notes& notes) {
    for (const Value& own : one.values) {
        for (const Value& other : later) {
            if (!Settings::replaces(other.key, own.key) || other.to_toml() == own.to_toml())
                continue;
            notes.push_back(fmt::format(
                "warning: {}: {} of the case {} is replaced by {}; remove one of the two",
                own.place(), own.key, excerpt(one.name),
                other.document->has_lines ? "the sweep" : other.place()));
        }
    }
}

std::unique_ptr<Variant> Study::variant(std::size_t number) const {
    std::vector<Value> point(axes_.size());
    for (std::size_t axis = axes_.size(); axis-- > 0;) {
        const Value::List& values = axes_[axis].list();
        point[axis] = values[number % values.size()];
        point[axis].key = axes_[axis].key;
        number /= values.size();
    }
    Settings settings = common_;
    settings.apply(cases_[number].values);
    settings.apply(point);
    for (const Value& value : overrides_) settings.apply({value});

    RunLabel label{.case_name = cases_[number].name};
    for (const Value& value : point) label.parameters.emplace_back(value.key, parameter_of(value));
    Notes notes = notes_;
    point.insert(point.end(), overrides_.begin(), overrides_.end());
    warn_of_replaced(cases_[number], point, notes);
    const Value* replications = settings.find("run.replications");
    if (size_ > 1 || (replications != nullptr && replications->to_toml() != "1"))
        settings.share_decoding(decoded_);
    return std::make_unique<Variant>(std::move(settings), std::move(label), std::move(notes));
}

}  // namespace cachenet
