#include "plugin/keys.hpp"

#include <fmt/format.h>

#include "config/toml_reader.hpp"
#include "core/text.hpp"

namespace cachenet {
namespace {

/// Notes each key, with its default and the way to check a value.
class KeyCollector final : public plugin::Keys {
public:
    explicit KeyCollector(std::string prefix) : prefix_(std::move(prefix)) {}

    void real(double& value, const std::string& name, const std::string& help, double least,
              double most) override {
        add(name, fmt::to_string(value), help,
            [=](const Value& given) { return given.real(least, most); });
    }
    void count(std::uint64_t& value, const std::string& name, const std::string& help,
               std::uint64_t least, std::uint64_t most) override {
        add(name, std::to_string(value), help,
            [=](const Value& given) { return given.count(least, most); });
    }
    void flag(bool& value, const std::string& name, const std::string& help) override {
        add(name, fmt::to_string(value), help, [](const Value& given) { return given.flag(); });
    }
    void seconds(double& value, const std::string& name, const std::string& help) override {
        add(name, fmt::to_string(value), help,
            [](const Value& given) { return in_seconds(given.time(Time{1}, latest_time / 4)); });
    }
    void choice(std::string& value, const std::string& name, const std::string& help,
                const std::vector<std::string>& words) override {
        add(name, quote(value), help, [=](const Value& given) { return given.one_of(words); });
    }

    std::vector<PluginKey> keys;

private:
    void add(const std::string& name, const std::string& fallback, const std::string& help,
             const std::function<PluginValues::One(const Value&)>& read) {
        if (!is_plain_name(name)) {
            throw std::invalid_argument(fmt::format(
                "the name of the key {} must consist of small letters, digits, \"-\" and \"_\"",
                excerpt(name)));
        }
        const std::string key = prefix_ + name;
        if (std::ranges::any_of(keys, [&](const PluginKey& one) { return one.key.name == key; }))
            throw std::invalid_argument(key + " is declared twice");
        Value own = parse_toml_value(fallback, {"the default", "", false});
        own.key = key;
        read(own);
        keys.push_back(
            {{.name = key, .fallback = fallback, .help = printable(help), .needs = "run.plugins"},
             read});
    }

    std::string prefix_;
};

class KeyAssigner final : public plugin::Keys {
public:
    KeyAssigner(const std::string& prefix, const PluginValues& values)
        : prefix_(prefix), values_(values) {}

    void real(double& value, const std::string& name, const std::string& /*help*/, double /*least*/,
              double /*most*/) override {
        assign(value, name);
    }
    void count(std::uint64_t& value, const std::string& name, const std::string& /*help*/,
               std::uint64_t /*least*/, std::uint64_t /*most*/) override {
        assign(value, name);
    }
    void flag(bool& value, const std::string& name, const std::string& /*help*/) override {
        assign(value, name);
    }
    void seconds(double& value, const std::string& name, const std::string& /*help*/) override {
        assign(value, name);
    }
    void choice(std::string& value, const std::string& name, const std::string& /*help*/,
                const std::vector<std::string>& /*words*/) override {
        assign(value, name);
    }

private:
    template <class T>
    void assign(T& value, const std::string& name) const {
        const auto found = values_.by_key.find(prefix_ + name);
        if (found != values_.by_key.end()) value = std::get<T>(found->second);
    }

    const std::string& prefix_;
    const PluginValues& values_;
};

}  // namespace

bool is_plain_name(std::string_view name) {
    return !name.empty() &&
           name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") == name.npos;
}

std::vector<PluginKey> declared_keys(plugin::Component& component, const std::string& prefix) {
    KeyCollector collector(prefix);
    component.declare(collector);
    return std::move(collector.keys);
}

void assign_keys(plugin::Component& component, const std::string& prefix,
                 const PluginValues& values) {
    KeyAssigner assigner(prefix, values);
    component.declare(assigner);
}

}  // namespace cachenet
