#pragma once

#include "driver/network_model.hpp"

namespace cachenet {

/// A row of the table of strategies.
struct StrategyInfo {
    std::string_view name;
    Strategy::Tiers tiers;
    bool covers_failed_peers;
    /// Declares its keys, and returns its `Options`.
    std::any (*declare)(Keys&);
    std::unique_ptr<Drivers> (*make)(const RunSpec&);
};

std::span<const StrategyInfo> strategy_table();

/// Throws Refusal if the spec's strategy cannot run it.
std::unique_ptr<Drivers> make_drivers(const RunSpec& spec);

}  // namespace cachenet
