#include <fmt/format.h>

#include "core/table.hpp"
#include "scenario/plugin_section.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"

namespace cachenet {
namespace {

/// Only lists the keys.
class KeyList : public Keys {
public:
    void declare(const Key& key, const Read& /*read*/) override { keys.push_back(key); }
    void declare_for_nodes(const Key& key,
                           const std::function<void(NodeId, const Value&)>& /*read*/) override {
        keys.push_back(key);
    }
    void assume(const std::string& /*key*/,
                const std::function<decltype(Value::data)()>& /*compute*/) override {}
    void resolve(const std::string& /*key*/, decltype(Value::data) /*data*/) override {}
    void unused(std::string_view /*keys*/, const std::string& /*reason*/) override {}
    void happens_at(const Value& /*value*/, Time /*time*/) override {}
    const RunSpec& spec() const override { return nothing_; }
    NodeId node_named(const Value& /*name*/) const override { return no_node; }

    std::vector<Key> keys;

private:
    RunSpec nothing_;
};

/// Reads the keys of one strategy. Those of the strategies that do not run are checked too.
class KeyReader final : public Keys {
public:
    KeyReader(Settings& settings, const RunSpec& spec, const NodeTables& nodes, bool runs)
        : settings_(settings), spec_(spec), nodes_(nodes), runs_(runs) {}

    void declare(const Key& key, const Read& read) override {
        if (const Value* value = settings_.find(key.name); value && read) read(*value);
    }
    void declare_for_nodes(const Key& key,
                           const std::function<void(NodeId, const Value&)>& read) override {
        for (const auto& [node, table] : nodes_) {
            if (const Value* value = table->find(key.name.substr(key.name.find('.') + 1)))
                read(node, *value);
        }
    }
    void assume(const std::string& key,
                const std::function<decltype(Value::data)()>& compute) override {
        if (!settings_.find(key)) settings_.resolve(key, compute());
    }
    void resolve(const std::string& key, decltype(Value::data) data) override {
        settings_.resolve(key, std::move(data));
    }
    void unused(std::string_view keys, const std::string& reason) override {
        if (runs_) settings_.unused(keys, reason);
    }
    void happens_at(const Value& value, Time time) override {
        if (runs_) settings_.happens_at(value, time);
    }
    const RunSpec& spec() const override { return spec_; }
    NodeId node_named(const Value& name) const override { return read_node(name, spec_.network); }

private:
    Settings& settings_;
    const RunSpec& spec_;
    const NodeTables& nodes_;
    bool runs_;
};

struct OwnedKey {
    Key key;
    std::vector<std::string> strategies;
};

const std::vector<OwnedKey>& owned_keys() {
    static const std::vector<OwnedKey> keys = [] {
        std::vector<OwnedKey> all;
        for (const StrategyInfo& strategy : strategy_table()) {
            KeyList list;
            strategy.declare(list);
            for (const Key& key : list.keys) {
                const auto known = std::find_if(all.begin(), all.end(), [&](const OwnedKey& one) {
                    return one.key.name == key.name;
                });
                (known == all.end() ? all.emplace_back(OwnedKey{key, {}}) : *known)
                    .strategies.emplace_back(strategy.name);
            }
        }
        return all;
    }();
    return keys;
}

}  // namespace

std::vector<Key> strategy_keys() {
    std::vector<Key> keys{{"strategy.name", "", "The way of caching"}};
    for (const OwnedKey& owned : owned_keys()) {
        keys.push_back(owned.key);
        if (owned.key.name != "strategy.epoch") continue;  // Where the common ones were released.
        keys.insert(
            keys.end(),
            {{"strategy.forwarding", "'shortest'", "How a timed node chooses among equal routes"},
             {"strategy.aggregate", "'auto'",
              "Whether a request waits for an object that is on its way"},
             {"strategy.omega", "0", "How much the costs of tiers weigh against delay"}});
    }
    return keys;
}

StrategyOptions read_strategy(Settings& settings, const RunSpec& spec, const NodeTables& nodes) {
    StrategyOptions options{.name = settings.at("strategy.name").one_of(names_in(strategy_table())),
                            .omega = settings.at("strategy.omega").real(0, 1e12)};
    const PluginValues plugin_values = read_plugin_strategy_keys(settings);
    for (const StrategyInfo& strategy : strategy_table()) {
        KeyReader reader(settings, spec, nodes, strategy.name == options.name);
        std::any own = strategy.declare(reader);
        if (strategy.name != options.name) continue;
        options.own = strategy.options_of ? strategy.options_of(plugin_values) : std::move(own);
    }
    for (const auto& [key, strategies] : owned_keys()) {
        // Under every strategy, strategy.failures is read as outages.
        if (!key.name.starts_with("strategy.failures") &&
            std::count(strategies.begin(), strategies.end(), options.name) == 0)
            settings.unused(key.name, "it is for the strategy " + alternatives(strategies));
    }
    return options;
}

}  // namespace cachenet
