#pragma once

#include "io/hdf5.hpp"

namespace cachenet::cli {

/// Says for people how far a run agrees with its log. It is empty if the run was not validated.
std::string validation_as_text(const hdf5::File& results, std::size_t run);

}  // namespace cachenet::cli
