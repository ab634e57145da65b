#pragma once

#include "config/value.hpp"

namespace cachenet {

/// Replaces a name of a policy, a strategy or a format by the program's own spelling of it, such as
/// "S3FIFO" by "s3-fifo". `key` is the general form of the value's key. Lists and tables are
/// searched, and all other values are left as they are.
void respell(Value& value, std::string_view key);

}  // namespace cachenet
