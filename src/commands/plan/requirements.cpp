#include "commands/plan/requirements.hpp"

#include <numeric>

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "results/columns.hpp"

namespace cachenet::planning {
namespace {

using RequirementKind = Requirement::Kind;

void read_ratios(const Value& value, RequirementKind kind, const std::string& name,
                 const std::vector<std::string>& classes, std::vector<Requirement>& all) {
    if (!value.is_table()) return all.push_back({kind, value.real(0, 1), name});
    for (const Value& member : value.members()) {
        const auto named = std::ranges::find(classes, member.name);
        if (named != classes.end()) {
            all.push_back({kind, member.real(0, 1), fmt::format("{} of {}", name, member.name),
                           named - classes.begin()});
        } else if (member.name == "all") {
            all.push_back({kind, member.real(0, 1), name});
        } else {
            value.fail("no class has the name " + excerpt(member.name));
        }
    }
}

/// A list has a limit for each tier. One number is for all tiers, but not for that of `ram_share`.
void read_drive_writes(const Value& value, std::vector<Requirement>& all) {
    if (!value.is_list())
        return all.push_back(
            {RequirementKind::drive_writes, value.real(1e-9, 1e9), "drive writes"});
    if (value.list().size() > Tier::most) value.expected("a limit for each tier");
    for (std::size_t tier = 0; tier < value.list().size(); ++tier) {
        const Value& limit = value.list()[tier];
        if (limit.is("unlimited")) continue;
        all.push_back({RequirementKind::drive_writes, limit.real(1e-9, 1e9),
                       fmt::format("drive writes of tier {}", tier + 1), tier});
    }
}

double share_of_class(const Datasets& datasets, const std::string& part, const std::string& whole,
                      std::size_t object_class) {
    const std::vector<double> wholes = reals_in(datasets, "classes/" + whole);
    const std::vector<double> by_level = reals_in(datasets, "classes/" + part);
    double sum = 0;
    for (std::size_t i = object_class; i < by_level.size(); i += wholes.size()) sum += by_level[i];
    return wholes.at(object_class) > 0 ? sum / wholes[object_class] : 1;
}

std::vector<double> drive_writes_by_node(const Datasets& datasets, const RunSpec& spec,
                                         std::optional<std::size_t> only_tier) {
    const double days = real_in(datasets, "summary/duration") / 86400;
    const std::vector<double> of_nodes = reals_in(datasets, "nodes/bytes_written");
    const std::vector<double> of_tiers = reals_in(datasets, "tiers/bytes_written");
    const double mean_size = spec.workload.mean_size;
    std::vector<double> writes(spec.network.size());
    for (NodeId node = 0; node < writes.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        for (std::size_t tier = 0; tier < std::max<std::size_t>(cache.tiers.size(), 1); ++tier) {
            if (only_tier ? tier != *only_tier : tier == 0 && cache.has_ram_tier) continue;
            const bool is_plain = cache.tiers.empty();
            const auto room =
                static_cast<double>(is_plain ? cache.capacity.amount : cache.tiers[tier].capacity);
            const double written = is_plain
                                       ? of_nodes.at(node)
                                       : of_tiers.at(of_tiers.size() / writes.size() * node + tier);
            const double bytes = room * (cache.capacity.in_bytes() ? 1 : mean_size);
            writes[node] = std::max(writes[node], columns::ratio(written, bytes * days));
        }
    }
    return writes;
}

}  // namespace

std::string_view Requirement::unit() const {
    if (kind == Kind::origin_peak_rate) return "bytes/s";
    return kind == Kind::drive_writes ? "per day" : "share";
}

std::vector<double> Requirement::values_by_node(const Datasets& datasets, const RunSpec& spec,
                                                double sample) const {
    if (kind == Kind::drive_writes) return drive_writes_by_node(datasets, spec, part);
    const std::vector<double> peaks = reals_in(datasets, "shards/peak_rate");
    std::vector<double> loads(spec.network.size());
    auto peak = peaks.begin();
    for (NodeId node = 0; node < loads.size() && peak != peaks.end(); ++node) {
        for (std::uint32_t shard = 0; shard < spec.counted_shards(node); ++shard) {
            loads[node] = std::max(
                loads[node], columns::ratio(*peak++ / sample, spec.caches[node].server_bandwidth));
        }
    }
    return loads;
}

double Requirement::value_in(const Datasets& datasets, const RunSpec& spec, double sample) const {
    if (is_local()) return std::ranges::max(values_by_node(datasets, spec, sample));
    if (kind == Kind::origin_peak_rate)
        return real_in(datasets, "summary/origin_peak_rate") / sample;
    if (kind == Kind::hit_ratio)
        return part ? share_of_class(datasets, "hits", "requests", *part)
                    : real_in(datasets, "summary/hit_ratio");
    if (kind == Kind::byte_hit_ratio)
        return part ? share_of_class(datasets, "hit_bytes", "bytes", *part)
                    : real_in(datasets, "summary/byte_hit_ratio");
    const std::vector<double> edges = reals_in(datasets, "latency/upper_edge");
    const std::vector<double> counts = reals_in(datasets, "latency/count");
    const auto in_time =
        std::ranges::upper_bound(edges, longest_latency * (1 + 1e-9)) - edges.begin();
    return columns::ratio(std::reduce(counts.begin(), counts.begin() + in_time),
                          real_in(datasets, "summary/requests"));
}

std::vector<Requirement> read_requirements(const Variant& variant) {
    using enum Requirement::Kind;
    const Settings& settings = variant.settings();
    const Workload& workload = variant.spec().workload;
    std::vector<Requirement> all;
    if (const Value* ratio = settings.find("target.hit_ratio"))
        read_ratios(*ratio, hit_ratio, "hit ratio", workload.class_names, all);
    if (const Value* ratio = settings.find("target.byte_hit_ratio"))
        read_ratios(*ratio, byte_hit_ratio, "byte hit ratio", workload.class_names, all);
    if (const Value* longest = settings.find("target.latency")) {
        const Value* percentile = settings.find("target.percentile");
        const double seconds = in_seconds(longest->time());
        all.push_back({.kind = in_time,
                       .limit = (percentile ? percentile->real(1, 100) : 95) / 100,
                       .name = "answered within " + format_seconds(seconds),
                       .longest_latency = seconds});
    }
    if (const Value* peak = settings.find("target.origin_peak_rate")) {
        if (peak->bandwidth().per_second == 0) peak->expected("a rate such as \"1 Gb/s\"");
        const double rate =
            peak->bandwidth().objects_per_second(workload.mean_size) * workload.mean_size;
        all.push_back({origin_peak_rate, rate, "the origin's peak"});
    }
    if (const Value* writes = settings.find("target.drive_writes_per_day"))
        read_drive_writes(*writes, all);
    if (const Value* bandwidth = settings.find("cache.server_bandwidth")) {
        if (!settings.at("output.shards").is("auto") && !settings.at("output.shards").flag())
            bandwidth->fail("a plan cannot check this with output.shards = false");
        all.push_back({server_load, 1, "the busiest server's load"});
    }
    return all;
}

}  // namespace cachenet::planning
