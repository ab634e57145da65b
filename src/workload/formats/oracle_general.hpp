#pragma once

#include "workload/trace_format.hpp"

/// libCacheSim's binary layout: records of 24 bytes, little-endian, with no header.
namespace cachenet {

/// False if its time or size does not fit. The next access is not known, and is written as -1.
bool append_oracle_general(const Message& request, std::string& bytes);

}  // namespace cachenet
