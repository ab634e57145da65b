#pragma once

#include "node/strategy.hpp"

namespace cachenet {

/// The passes over the demand in which Belady's policy learns the future of each cache that runs
/// it.
struct NextUsePasses {
    /// Throws Refusal if the requests that reach such a cache depend on what it does itself.
    NextUsePasses(const RunSpec& spec, const Strategy& strategy);

    std::uint32_t passes = 0;           ///< How many passes come before the run itself.
    std::vector<std::uint32_t> depths;  ///< See NextUseOracle.
};

}  // namespace cachenet
