#pragma once

#include "protocol/memory.hpp"

namespace cachenet {

/// How an estimate learns how many distinct objects a trace has.
enum class TraceObjects : std::uint8_t { as_many_as_records, counted };

/// By node, if no cache served a request.
std::vector<Intake> intakes_of(const RunSpec& spec, TraceObjects objects);

}  // namespace cachenet
