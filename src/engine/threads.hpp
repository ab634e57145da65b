#pragma once

#include <cstddef>
#include <functional>

#include "engine/communicator.hpp"

namespace cachenet {

/// The cores that this rank may run on.
int bound_cores();

/// OMP_NUM_THREADS if it is set; else the bound cores, but no more than this rank's share of the
/// machine, since unbound ranks each see all of it.
int default_threads(const Communicator& ranks);

/// Calls `work(item, worker)` for each item below `count`, first items first, where `worker` is
/// below `threads`. If items throw, all still run, and the first item's failure is rethrown.
void for_each_in_parallel(std::size_t count, int threads,
                          const std::function<void(std::size_t, int)>& work);

}  // namespace cachenet
