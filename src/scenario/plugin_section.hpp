#pragma once

#include "plugin/loading.hpp"
#include "plugin/registration.hpp"
#include "scenario/settings.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// Loads plugins and makes their keys known, which must be done before a scenario's other keys are
/// read. `named` is the scenario's `run.plugins`, if any. Returns that value with `more` added, or
/// nothing if there is no plugin.
std::optional<Value> load_plugins(const Value* named,
                                  const std::vector<std::filesystem::path>& more);

/// Returns the plugins that the settings name.
std::vector<const PluginFile*> plugins_of(const Settings& settings);

/// Returns the values of the keys of plugins' policies and admission rules, for each level. They
/// are null if there is no such key.
std::vector<std::shared_ptr<const PluginValues>> read_plugin_cache_keys(const Settings& settings,
                                                                        std::size_t levels);
PluginValues read_plugin_strategy_keys(const Settings& settings);

/// Counts the plugins among the run's inputs, and notes which of their keys it has no use for.
void note_plugins(Settings& settings, const RunSpec& spec);

}  // namespace cachenet
