#include "protocol/memory.hpp"

#include "protocol/costs.hpp"

namespace cachenet {

double objects_held(const Workload& workload, Capacity capacity, Intake intake) {
    if (workload.trace && capacity.is_unlimited())
        return std::isfinite(intake.objects) ? intake.objects : 0;
    return std::min(objects_in(workload, capacity), intake.objects);
}

double room_for(double held, double expected) {
    constexpr double after_growing_by_halves = 1.3;  // From 1 to 1.5.
    if (expected == 0) return after_growing_by_halves * held;
    double room = expected;
    while (room / 4 > 1.02 * held + 1) room /= 4;
    while (room < held) room *= 1.5;
    return room;
}

double admission_memory(const Workload& workload, const AdmissionOptions& options, double held,
                        Intake intake) {
    using enum AdmissionOptions::Filter;
    constexpr double counted_for_each_held = 24;  // Where few objects are asked for twice.
    double bytes = options.filter == tinylfu ? held * FrequencySketch::bytes_per_object : 0;
    if (options.min_uses > 1) {
        bytes += room_for(std::min(counted_for_each_held * held, intake.objects)) *
                 Admission::bytes_per_count();
    }
    if (options.filter == bloom && std::isfinite(intake.objects)) {
        const double seconds = workload.all_requests() / workload.rate;
        bytes +=
            BloomFilter::bytes_per_object *
            std::min(intake.objects, 2 * intake.requests * in_seconds(options.period) / seconds);
    }
    return bytes;
}

}  // namespace cachenet
