// What a model tells the user: names, results and how it will be parallel.

#include <cmath>

#include <fmt/format.h>

#include "driver/network_model.hpp"
#include "trace/formats/stored_trace.hpp"

namespace cachenet {
namespace {

void describe_outages(const RunSpec& spec, Datasets& out) {
    const Network& network = spec.network;
    const auto name_of = [&](NodeId node) {
        return node == no_node ? "origin" : network.name_of(node);
    };
    std::vector<std::string> names;
    std::vector<double> starts;
    std::vector<double> ends;
    for (const Outage& outage : spec.outages) {
        const Link* link = outage.link ? &network.links()[*outage.link] : nullptr;
        names.push_back(link ? name_of(link->a) + " - " + name_of(link->b) : name_of(outage.node));
        if (outage.shard) names.back() += fmt::format("/{}", *outage.shard + 1);
        starts.push_back(in_seconds(outage.start));
        ends.push_back(outage.end == never ? HUGE_VAL : in_seconds(outage.end));
    }
    out["outages/name"] = {{names.size()}, names};
    out["outages/start"] = {{names.size()}, starts};
    out["outages/end"] = {{names.size()}, ends};
}

}  // namespace

std::string NetworkModel::name_of(EntityId entity) const {
    if (const auto* auxiliary = auxiliaries_.find(entity)) return auxiliary->name(entity);
    const NodeShard shard = cache_of(entity).value();
    const std::string node = spec_.network.name_of(shard.node);
    return entity == shard.node ? node : fmt::format("{}/{}", node, shard.shard.value_or(0) + 1);
}

Datasets NetworkModel::datasets(const Tally& tally) const {
    Datasets out = datasets_of(tally, spec_.legend());
    if (const auto& stored = spec_.workload.stored) {
        for (const auto& [name, member] : TraceFacts::members(stored->has_kinds()))
            out["trace/" + std::string(name)] = {{}, std::vector{stored->facts().*member}};
    }
    if (spec_.workload.trace) out.insert({"summary/passed", {{}, std::vector<std::uint64_t>(1)}});
    if (spec_.workload.traits.has_operations)
        out.insert({"summary/purges", {{}, std::vector<std::uint64_t>(1)}});
    if (spec_.workload.updates || tally.updates > 0) add_traffic(tally, out);
    const Time span = std::max(tally.span.last_request - tally.span.first_request, Time{0});
    const Workload& workload = spec_.workload;
    out["summary/duration"] = {
        {}, std::vector{in_seconds(workload.trace ? span : workload.measured_time())}};
    if (spec_.http)
        out["misses/sample"] = {{},
                                std::vector{1 / static_cast<double>(spec_.http->sample_mask + 1)}};
    if (!spec_.outages.empty()) describe_outages(spec_, out);
    strategy().add_datasets(tally, out);
    return out;
}

double NetworkModel::messages_per_request() const {
    const double on_its_way = choice_.driver == Driver::sequential ? 1 : spec_.network.levels();
    return needs_.messages_per_request.value_or(on_its_way) + (shards_->has_hubs() ? 1 : 0) +
           (dispatchers_ ? 2 : 0);
}

std::string NetworkModel::parallelism() const {
    if (wiring_) return wiring_->parallelism();
    const bool waits_for_orders = choice_.driver == Driver::pipelined && !reports_.empty();
    return choice_.explanation +
           (waits_for_orders ? " New plans take an epoch to arrive, which bounds the windows."
                             : "");
}

}  // namespace cachenet
