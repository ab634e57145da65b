#pragma once

#include "trace/options.hpp"

namespace cachenet {

/// Returns the columns of a header that have one of the usual names for a role. Names that leave no
/// doubt take precedence over all others.
std::vector<std::size_t> columns_named_for(Role role, const std::vector<std::string>& header);

/// Whether `name` is a usual column name for any role.
bool is_column_name(const std::string& name);

/// Returns the unit in a name such as `time_ms` or `Size (KB)`, in nanoseconds or bytes, or 0.
std::int64_t unit_in_name(Role role, const std::string& name);

}  // namespace cachenet
