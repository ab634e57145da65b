#pragma once

#include "engine/communicator.hpp"

namespace cachenet {

/// The cores that this rank may run on.
int bound_cores();

/// OMP_NUM_THREADS if it is set; else the bound cores, but no more than this rank's share of the
/// machine, since unbound ranks each see all of it.
int default_threads(const Communicator& ranks);

}  // namespace cachenet
