#pragma once

#include "trace/options.hpp"

namespace cachenet {

/// The columns of a header that have one of the usual names for a role. Where one has a name that
/// leaves no doubt, it alone is returned.
std::vector<std::size_t> columns_named_for(Role role, const std::vector<std::string>& header);

/// Whether it is a usual name for any role.
bool is_column_name(const std::string& name);

/// The nanoseconds or bytes of the unit in a name such as `time_ms` or `Size (KB)`, or 0.
std::int64_t unit_in_name(Role role, const std::string& name);

}  // namespace cachenet
