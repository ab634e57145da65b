#include "engine/threads.hpp"

#include <algorithm>
#include <cstdlib>
#include <thread>

#include <omp.h>

namespace cachenet {

int bound_cores() {
    return omp_get_num_procs();
}

int default_threads(const Communicator& ranks) {
    if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
    const int share = static_cast<int>(std::thread::hardware_concurrency()) / ranks.ranks_on_host();
    return std::clamp(share, 1, bound_cores());
}

}  // namespace cachenet
