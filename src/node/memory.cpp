#include "node/memory.hpp"

#include "cache/place_index.hpp"
#include "spec/costs.hpp"

namespace cachenet {

double objects_held(const Workload& workload, Capacity capacity, Intake intake) {
    if (std::isfinite(intake.held) && expected_count(workload, capacity) == 0) return intake.held;
    if (workload.trace && capacity.is_unlimited())
        return std::isfinite(intake.objects) ? intake.objects : 0;
    return std::min({objects_in(workload, capacity), intake.objects, intake.held});
}

double room_for(double held, double expected) {
    constexpr double after_growing_by_halves = 1.3;  // From 1 to 1.5.
    if (expected == 0) return after_growing_by_halves * held;
    double room = expected;
    while (room / 4 > held + 1) room /= 4;
    while (room < held) room *= 1.5;
    return room;
}

double order_memory(const Filling& filling, double each, bool is_queue) {
    constexpr double paged_in_when_used = 3e6;
    constexpr double rest_of_last_pages = 2e6;
    const double room = room_for(filling.held, filling.expected);
    if (room * each < paged_in_when_used) return room * each;
    // The index is written all over, and the rest from its start. A Queue has two places for each
    // entry, and takes one whenever it writes.
    const double index = PlaceIndex::bytes_per_entry();
    const double written = is_queue ? std::max(filling.writes, filling.held) / 2 : filling.held;
    return std::min(each * room, index * room + (each - index) * written + rest_of_last_pages);
}

double admission_memory(const Workload& workload, const AdmissionOptions& options, double held,
                        Intake intake) {
    using enum AdmissionOptions::Filter;
    double bytes = options.filter == tinylfu ? FrequencySketch::bytes_for(held) : 0;
    if (options.min_uses > 1) {
        // A count lasts until the cache has been written once over, and a sweep drops the old ones
        // when they are as many again.
        double lasting = Admission::oldest_count(held);
        if (std::isfinite(intake.insertions) && intake.insertions > 1.1 * held)
            lasting = std::min(lasting, (intake.requests - intake.hits) * held / intake.insertions);
        const double not_held = intake.objects - (std::isfinite(intake.held) ? held : 0);
        bytes += room_for(std::clamp(not_held, 0.0, 2 * lasting)) * Admission::bytes_per_count();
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
