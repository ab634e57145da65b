#include "workload/workload.hpp"

#include <cmath>
#include <map>

#include "core/units.hpp"
#include "workload/chunks.hpp"
#include "workload/shot_noise.hpp"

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

bool Workload::draws_sizes() const {
    const auto draws = [](const auto& one) { return one.sizes && one.sizes->varies(); };
    if (trace && trace->chunks) return trace->chunks->downloads.draws_sizes();
    if (trace) return trace->shot_noise && std::ranges::any_of(trace->shot_noise->classes, draws);
    return std::ranges::any_of(demands.kinds(), [&](const Demand& demand) {
        return demand.mix && std::ranges::any_of(demand.mix->classes(), draws);
    });
}

void Workload::resample_sizes(Seed seed) {
    // Nodes that shared a mix must go on sharing one, since that is how they are known to be alike.
    std::map<std::shared_ptr<const Mix>, std::shared_ptr<Mix>> copies;
    const auto resample = [&](std::shared_ptr<const Mix>& mix) {
        if (!mix) return;
        std::shared_ptr<Mix>& copy = copies[mix];
        if (!copy) {
            copy = std::make_shared<Mix>(*mix);
            copy->resample_sizes(seed);
        }
        mix = copy;
    };
    demands.edit([&](NodeId /*node*/, Demand& demand) { resample(demand.mix); });
    if (updates) resample(updates->mix);
    if (!trace || !trace->shot_noise) return;
    ShotNoise model = *trace->shot_noise;
    for (ShotNoise::Class& one : model.classes) {
        if (one.sizes) one.sizes->resample(seed);
    }
    trace->shot_noise = std::make_shared<ShotNoise>(std::move(model));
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
