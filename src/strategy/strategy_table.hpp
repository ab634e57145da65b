#pragma once

#include "driver/network_model.hpp"

namespace cachenet {

/// A row of the table of strategies.
struct StrategyInfo {
    std::string_view name;
    Strategy::Tiers tiers;
    bool covers_failed_peers;
    std::string_view own_policy;
    /// Declares its keys, and returns its `Options`.
    std::any (*declare)(Keys&);
    std::unique_ptr<Drivers> (*make)(const RunSpec&);
    /// Only a plugin's strategy has this. It returns the `Options` for the values of its keys.
    std::any (*options_of)(PluginValues) = nullptr;
};

/// Lists the built-in strategies, and then those of plugins.
std::vector<StrategyInfo> strategy_table();

/// Throws Refusal if the spec's strategy cannot run it.
std::unique_ptr<Drivers> make_drivers(const RunSpec& spec);

}  // namespace cachenet
