#pragma once

#include "plugin/registration.hpp"

namespace cachenet {

/// Whether a text can name a component, a key or a counter: in a scenario without quotes, and in a
/// results file.
bool is_plain_name(std::string_view name);

/// Returns the keys that a component declares, each after `prefix`. Throws std::exception for a
/// faulty declaration.
std::vector<PluginKey> declared_keys(plugin::Component& component, const std::string& prefix);

/// Sets the component's members to those of the values that it declares.
void assign_keys(plugin::Component& component, const std::string& prefix,
                 const PluginValues& values);

}  // namespace cachenet
