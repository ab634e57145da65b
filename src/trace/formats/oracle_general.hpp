#pragma once

#include "trace/decoder.hpp"

/// libCacheSim's binary layout: records of 24 bytes, little-endian, with no header.
namespace cachenet {

/// Appends a record to `bytes`, and returns false if its time or size does not fit. The next access
/// is not yet known, and is written as -1.
bool append_oracle_general(const TraceRecord& request, std::string& bytes);

inline constexpr std::size_t oracle_record_size = 24;
/// Sets the next access of the record numbered `record` in `bytes`. `next` counts from 0.
void set_next_access(std::string& bytes, std::size_t record, std::uint64_t next);

}  // namespace cachenet
