#pragma once

#include <cmath>

#include "spec/run_spec.hpp"

/// Estimates of what a node's tables take by the end of a run, which need not fill them.
namespace cachenet {

/// At most what reaches a node in the whole run, and what its cache makes of it. By default that
/// is not known.
struct Intake {
    double requests = HUGE_VAL;
    double objects = HUGE_VAL;  ///< The distinct ones.
    double held = HUGE_VAL;     ///< The most at once.
    double hits = HUGE_VAL;
    double insertions = HUGE_VAL;
    double objects_per_copy = 1;  ///< Among all that the network's caches hold.
    // Of the node's own users alone.
    double own_requests = HUGE_VAL;
    double own_objects = HUGE_VAL;

    Intake share(double part, double own_part) const {
        return {part * requests,
                part * objects,
                part * held,
                part * hits,
                part * insertions,
                objects_per_copy,
                own_part * own_requests,
                own_part * own_objects};
    }
};

/// How many objects a cache comes to hold; 0 if nothing limits them that is known.
double objects_held(const Workload& workload, Capacity capacity, Intake intake);

/// The entries that a table has room for once it holds so many: see `next_table_size`. `expected`
/// is 0 for one that was told no size.
double room_for(double held, double expected = 0);

/// The bytes in use of a Queue or a Chain that takes so many for `each` entry of its room.
double order_memory(const Filling& filling, double each, bool is_queue);

/// Of the filters and counts before a cache that holds so many objects.
double admission_memory(const Workload& workload, const AdmissionOptions& options, double held,
                        Intake intake);

}  // namespace cachenet
