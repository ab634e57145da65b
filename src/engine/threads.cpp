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

void for_each_in_parallel(std::size_t count, int threads,
                          const std::function<void(std::size_t, int)>& work) {
    std::exception_ptr failure;
    std::size_t failed_item = count;
    const auto attempt = [&](std::size_t item, int worker) {
        try {
            work(item, worker);
        } catch (const std::exception&) {
#pragma omp critical(cachenet_failure)
            if (item < failed_item) {
                failed_item = item;
                failure = std::current_exception();
            }
        }
    };
    if (threads == 1 || count <= 1) {
        for (std::size_t item = 0; item < count; ++item) attempt(item, 0);
    } else {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
        for (std::size_t item = 0; item < count; ++item) attempt(item, omp_get_thread_num());
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace cachenet
