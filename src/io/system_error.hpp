#pragma once

#include <cerrno>
#include <string>
#include <system_error>

namespace cachenet {

/// Why the last system call on this thread failed.
inline std::string last_error() {
    return std::generic_category().message(errno);
}

}  // namespace cachenet
