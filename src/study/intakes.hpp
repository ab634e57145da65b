#pragma once

#include "node/memory.hpp"

namespace cachenet {

/// How much an estimate may take the time to find out.
enum class Look : std::uint8_t {
    quick,    ///< Each record of a trace may be a new object, and no cache serves a request.
    counted,  ///< A trace is read through, to count its objects.
    piloted,  ///< Besides, a miniature of the run shows what the caches serve and keep.
};

/// By node.
std::vector<Intake> intakes_of(const RunSpec& spec, Look look);

}  // namespace cachenet
