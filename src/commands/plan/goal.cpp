#include "commands/plan/goal.hpp"

namespace cachenet::planning {

Targets::Targets(const Variant& variant) {
    const Settings& settings = variant.settings();
    if (const Value* ratio = settings.find("target.hit_ratio"))
        goal.limits.emplace_back(offload = misses, 1 - ratio->real(0, 1));
    if (const Value* ratio = settings.find("target.byte_hit_ratio"))
        goal.limits.emplace_back(byte_misses, 1 - ratio->real(0, 1));
    if (const Value* longest = settings.find("target.latency")) {
        longest_latency = in_seconds(longest->time());
        const Value* percentile = settings.find("target.percentile");
        goal.limits.emplace_back(late, 1 - (percentile ? percentile->real(1, 100) : 95) / 100);
    }
    if (const Value* peak = settings.find("target.origin_peak_rate")) {
        const double size = variant.spec().workload.mean_size;
        if (peak->bandwidth().per_second == 0) peak->expected("a rate such as \"1 Gb/s\"");
        goal.limits.emplace_back(peak_rate, peak->bandwidth().objects_per_second(size) * size);
    }
    if (const Value* given = settings.find("target.level"))
        level = given->count(1, variant.spec().network.tree_levels()) - 1;
}

}  // namespace cachenet::planning
