#pragma once

#include <string>

namespace cachenet {

/// Returns the SHA-256 digest (FIPS 180-4) in hexadecimal, as `sha256sum` prints it.
std::string sha256(std::string bytes);

}  // namespace cachenet
