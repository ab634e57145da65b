#pragma once

#include <cmath>

#include "protocol/run_spec.hpp"

/// Estimates of what a node's tables take by the end of a run, which need not fill them.
namespace cachenet {

/// At most what reaches a node in the whole run. By default that is not known.
struct Intake {
    double requests = HUGE_VAL;
    double objects = HUGE_VAL;  ///< The distinct ones.

    Intake share(double part) const { return {part * requests, part * objects}; }
};

/// How many objects a cache comes to hold; 0 if nothing limits them that is known.
double objects_held(const Workload& workload, Capacity capacity, Intake intake);

/// The entries that a table has room for once it holds so many: see `next_table_size`. `expected`
/// is 0 for one that was told no size.
double room_for(double held, double expected = 0);

/// Of the filters and counts before a cache that holds so many objects.
double admission_memory(const Workload& workload, const AdmissionOptions& options, double held,
                        Intake intake);

}  // namespace cachenet
