#include "workload/workload.hpp"

#include <cmath>

#include "core/units.hpp"

namespace cachenet {

void Workload::split_by_rate() {
    rate = 0;
    for (NodeId node = 0; node < demands.size(); ++node) rate += demands[node].rate;

    // Rounding the running totals, not each part, makes the parts add up.
    double rate_so_far = 0;
    const auto part = [&](std::uint64_t total, std::uint64_t& given) {
        const auto due = std::llround(static_cast<double>(total) * (rate_so_far / rate));
        return static_cast<std::uint64_t>(due) - std::exchange(given, due);
    };
    std::uint64_t warmup_given = 0;
    std::uint64_t measured_given = 0;
    demands.edit([&](NodeId /*node*/, Demand& demand) {
        rate_so_far += demand.rate;
        demand.warmup = part(warmup, warmup_given);
        demand.measured = requests ? part(*requests, measured_given) : max_requests;
    });
}

double Workload::catalogue() const {
    for (const Demand& demand : demands.kinds()) {
        if (class_names.empty()) break;
        if (demand.mix) return demand.mix->objects();
    }
    return static_cast<double>(objects);
}

Time Workload::time_of(double count) const {
    return time_from_seconds(count / rate).value_or(latest_time);
}

Time Workload::expected_end() const {
    const std::uint64_t count = (warmup_time ? 0 : warmup) + requests.value_or(0);
    return warmup_time.value_or(Time{0}) + time_of(static_cast<double>(count)) +
           duration.value_or(Time{0});
}

Bytes Workload::largest_size(NodeId node) const {
    if (trace) return one_size.value_or(largest_object);
    Bytes largest = 0;
    if (!demands[node].mix) return largest;
    for (const ObjectClass& one : demands[node].mix->classes())
        largest = std::max(largest, one.sizes ? one.sizes->most() : one.size);
    return largest;
}

}  // namespace cachenet
