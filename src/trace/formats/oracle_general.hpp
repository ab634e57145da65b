#pragma once

#include "trace/decoder.hpp"

/// libCacheSim's binary layout: records of 24 bytes, little-endian, with no header.
namespace cachenet {

/// False if its time or size does not fit. The next access is not known, and is written as -1.
bool append_oracle_general(const TraceRecord& request, std::string& bytes);

inline constexpr std::size_t oracle_record_size = 24;
/// In one of such records. `next` counts from 0.
void set_next_access(std::string& bytes, std::size_t record, std::uint64_t next);

}  // namespace cachenet
