#pragma once

#include "protocol/strategy.hpp"

namespace cachenet {

/// How an estimate learns how many distinct objects a trace has.
enum class TraceObjects : std::uint8_t { as_many_as_records, counted };

/// By node: the bytes that its cache takes by the end of the run, when it need not be full.
std::vector<double> cache_memory(const RunSpec& spec, const Strategy& strategy,
                                 TraceObjects objects);

}  // namespace cachenet
