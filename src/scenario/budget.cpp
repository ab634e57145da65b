// `cache.total`: one amount of space, divided over the network.

#include <cmath>
#include <mutex>

#include <fmt/format.h>

#include "analysis/allotment.hpp"
#include "core/text.hpp"
#include "network/betweenness.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"
#include "workload/chunks.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

struct Census {
    double objects = 0;
    std::vector<double> requests{};  // By node.
};

/// Taking the census reads the whole trace, so all runs of a study share one.
Census census_of(const Workload& workload) {
    static std::mutex mutex;
    static std::map<std::string, Census> known;
    const std::string key = fmt::format(
        "{} {} {} {} {}", workload.trace->identity, workload.warmup, workload.requests.value_or(0),
        workload.warmup_time.value_or(never).count(), workload.duration.value_or(never).count());
    const std::lock_guard lock(mutex);
    if (known.contains(key)) return known[key];
    Census census{.requests = std::vector<double>(workload.demands.size())};
    TraceStream trace(workload);
    for (MessageBuffer records; !trace.at_end(); records.clear()) {
        trace.read(1 << 14, records);
        for (const Message& record : records.view()) {
            if (record.kind == Message::request) ++census.requests[record.node];
        }
    }
    census.objects = static_cast<double>(trace.facts().distinct_objects);
    return known[key] = census;
}

Capacity read_total(const Value& value, const Workload& workload) {
    if (!value.is_text() || !value.text().ends_with('%')) {
        if (value.capacity().is_unlimited()) value.expected("a limit");
        return value.capacity();
    }
    const double percent =
        parse_real(trimmed(std::string_view(value.text()).substr(0, value.text().size() - 1)))
            .value_or(-1);
    if (percent < 0 || percent > 1e5) value.expected("a share of the catalogue, such as \"1%\"");
    if (const Chunks* chunks = workload.trace ? workload.trace->chunks.get() : nullptr) {
        const Capacity of_whole_objects = read_total(value, chunks->downloads);
        if (of_whole_objects.in_bytes()) return of_whole_objects;
        const double all = chunks->downloads.catalogue() * static_cast<double>(chunks->count);
        return {static_cast<std::uint64_t>(std::llround(std::min(all * percent / 100, 0x1p62)))};
    }
    if (workload.trace && workload.trace->shot_noise)
        value.fail("shot noise has no catalogue to take a share of; give objects or bytes");
    double whole = workload.trace ? census_of(workload).objects : workload.catalogue();
    const bool in_bytes = !workload.trace && !workload.one_size;
    if (in_bytes) {
        const auto has_mix = [](const Demand& demand) { return demand.mix != nullptr; };
        whole = 0;
        for (const ObjectClass& one :
             std::ranges::find_if(workload.demands.kinds(), has_mix)->mix->classes())
            whole += static_cast<double>(one.law().objects()) * static_cast<double>(one.size);
    }
    if (whole * percent / 100 >= 0x1p62) value.fail("is more than a cache can hold");
    return {static_cast<std::uint64_t>(std::llround(whole * percent / 100)),
            in_bytes ? Capacity::Unit::bytes : Capacity::Unit::objects};
}

std::vector<double> weights_by(const std::string& placement, const RunSpec& spec) {
    const Network& network = spec.network;
    if (placement == "betweenness") return *betweenness_of(network);
    std::vector<double> weights(network.size(), placement == "uniform" ? 1 : 0);
    if (placement == "degree") {
        // As for betweenness, the users of a tree's edge count as a node.
        for (NodeId node = 0; node < network.size(); ++node)
            weights[node] = static_cast<double>(network.neighbours(node).size()) +
                            (network.is_tree() && network.has_users(node) ? 1 : 0);
    } else if (placement == "demand") {
        std::vector<double> rates;
        for (NodeId node = 0; node < network.size(); ++node)
            rates.push_back(spec.workload.demands[node].rate);
        if (spec.workload.trace && !spec.workload.trace->is_generated())
            rates = census_of(spec.workload).requests;
        for (OriginId origin = 0; origin < network.origins().size(); ++origin) {
            const std::vector<double> flows = network.flows_toward(origin, rates);
            for (NodeId node = 0; node < network.size(); ++node) weights[node] += flows[node];
        }
    }
    return weights;
}

/// By node: whether it has a cache that the strategy would use.
std::vector<bool> used_caches(const RunSpec& spec) {
    std::vector<bool> used;
    for (NodeId node = 0; node < spec.network.size(); ++node)
        used.push_back(spec.network.has_cache(node));
    try {
        const std::unique_ptr<Drivers> drivers = make_drivers(spec);
        for (NodeId node = 0; node < used.size(); ++node)
            used[node] = used[node] && drivers->strategy().use_of(node).capacity;
    } catch (const Refusal&) {
        // The error is thrown again when the run is checked, and then names its place.
    }
    return used;
}

}  // namespace

void divide_budget(const Settings& settings, const NodeTables& nodes, RunSpec& spec) {
    const Value* value = settings.find("cache.total");
    if (value == nullptr) return;
    Capacity left = read_total(*value, spec.workload);
    const Value& placement = settings.at("cache.placement");
    std::vector<double> weights =
        weights_by(placement.one_of({"uniform", "degree", "betweenness", "demand"}), spec);
    const std::vector<bool> used = used_caches(spec);
    bool any_is_open = false;
    for (NodeId node = 0; node < weights.size(); ++node) {
        const bool has_own = own_value(nodes, node, "capacity") || own_value(nodes, node, "tier");
        const Capacity own = spec.caches[node].capacity;
        if (has_own || !used[node]) weights[node] = 0;
        any_is_open |= used[node] && !has_own;
        if (!has_own || !used[node] || own.amount == 0) continue;
        if (own.unit != left.unit || own.amount > left.amount)
            value->fail("the nodes' own capacities must be in its unit, and fit within it");
        left.amount -= own.amount;
    }
    if (any_is_open && std::ranges::max(weights) == 0) placement.fail("is 0 at every cache");
    const std::vector<std::uint64_t> parts = apportion_by(left.amount, weights);
    spec.caches.edit([&](NodeId node, NodeCache& cache) {
        if (weights[node] > 0) cache.capacity = {parts[node], left.unit, cache.capacity.padding};
    });
}

}  // namespace cachenet
