#pragma once

#include "node/strategy.hpp"

namespace cachenet {

/// What Belady's policy takes to learn the future of each cache that runs it.
struct Foreseeing {
    /// Throws Refusal if the requests that reach such a cache depend on what it does itself.
    Foreseeing(const RunSpec& spec, const Strategy& strategy);

    std::uint32_t passes = 0;           ///< Before the run itself.
    std::vector<std::uint32_t> depths;  ///< See Foresight.
};

}  // namespace cachenet
