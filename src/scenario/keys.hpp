#pragma once

#include <span>
#include <string_view>

namespace cachenet {

/// A key of the scenario file. If the start of its name is a key too, it is a member of that key's
/// table, or of each table in that key's list.
struct Key {
    std::string_view name;

    /// In TOML. Empty for a key that is required, that may be absent, or whose default is computed.
    std::string_view fallback{};

    /// Keys, separated by spaces, that cannot stand beside it. The later layer's wins.
    std::string_view rivals{};

    /// A key without which the fallback is left out.
    std::string_view needs{};
};

/// In the order in which a resolved scenario lists them.
std::span<const Key> scenario_keys();

}  // namespace cachenet
