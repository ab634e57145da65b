#pragma once

#include <string>

namespace cachenet {

/// A key of the scenario file. If the start of its name is a key too, it is a member of that key's
/// table, or of each table in that key's list.
struct Key {
    std::string name;

    /// In TOML. Empty for a key that is required, that may be absent, or whose default is computed.
    std::string fallback;

    std::string help;  ///< One line.

    /// Keys, separated by spaces, that cannot stand beside it. The later layer's wins.
    std::string rivals{};

    /// Keys of which it needs one to have a meaning. Without the first, its fallback is left out.
    std::string needs{};
};

}  // namespace cachenet
