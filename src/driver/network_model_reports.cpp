// What a model tells the user: names, estimates and results.

#include <cmath>

#include <fmt/format.h>

#include "driver/network_model.hpp"
#include "driver/origin_parts.hpp"
#include "trace/formats/stored_trace.hpp"

namespace cachenet {
namespace {

void describe(const HttpOptions& http, const Network& network, Datasets& out) {
    out["misses/sample"] = {{}, std::vector{1 / static_cast<double>(http.sample_mask + 1)}};
    if (http.outages.empty()) return;
    const auto name_of = [&](NodeId node) {
        return node == no_node ? "origin" : network.name_of(node);
    };
    std::vector<std::string> names;
    std::vector<double> starts;
    std::vector<double> ends;
    for (const Outage& outage : http.outages) {
        const Link* link = outage.link ? &network.links()[*outage.link] : nullptr;
        names.push_back(link ? name_of(link->a) + " - " + name_of(link->b) : name_of(outage.node));
        starts.push_back(in_seconds(outage.start));
        ends.push_back(outage.end == never ? HUGE_VAL : in_seconds(outage.end));
    }
    out["outages/name"] = {{names.size()}, names};
    out["outages/start"] = {{names.size()}, starts};
    out["outages/end"] = {{names.size()}, ends};
}

}  // namespace

std::string NetworkModel::name_of(EntityId entity) const {
    if (entity < spec_.network.size()) return spec_.network.name_of(entity);
    if (const auto player = players_.find(entity); player != players_.end()) {
        const NodeId node = player->second.node;
        return node == no_node ? "trace" : "trace of " + spec_.network.name_of(node);
    }
    if (parts_ != nullptr && parts_->has(entity)) return parts_->name_of(entity);
    if (dealers_ && dealers_->has(entity)) {
        const NodeId node = dealers_->requester_at(entity);
        return node == no_node ? "dealer" : "users of " + spec_.network.name_of(node);
    }
    if (entity == publisher_) return "updates";
    if (entity == coordinator_) return coordinator_name_;
    if (entity == log_) return "requests";
    if (wiring_) return "origin";
    const Seat seat = seat_of(entity);
    const std::string node = spec_.network.name_of(seat.node);
    if (shards_->is_hub(entity))
        return fmt::format("{}/hub{}", node, shards_->number_of_hub(entity) + 1);
    return fmt::format("{}/{}", node, seat.shard.value_or(0) + 1);
}

double NetworkModel::memory_at(NodeId node, Intake intake) const {
    const double caches = strategy().memory_at(node, intake);
    if (!has_ages(node)) return caches;
    const bool tells_of_evictions =
        needs_.peers == nullptr && !needs_.hits_wait && spec_.caches[node].tiers.empty();
    const double sampled = intake.objects / static_cast<double>(spec_.http.value().sample_mask + 1);
    return caches +
           timed::Stamps::bytes_each(strategy().has_single_cache(node), tells_of_evictions) *
               objects_held(spec_.workload, spec_.caches[node].capacity, intake) +
           (std::isfinite(sampled) ? room_for(sampled) * Index<std::uint32_t>::bytes_per_entry()
                                   : 0);
}

double NetworkModel::memory_of(EntityId entity, Intake intake) const {
    const std::optional<Seat> seat = cache_of(entity);
    if (!seat) return 0;
    if (parts_ != nullptr) return parts_->memory_of(entity, intake);
    return memory_at(seat->node, intake) / (seat->shard ? spec_.caches[seat->node].shards : 1);
}

double NetworkModel::route_memory(std::size_t nodes) const {
    const Network& network = spec_.network;
    const double of_all = RouteTable::bytes_per_node(network, false) * network.size();
    if (!wiring_) return of_all;
    // The lists of `distance` look up the table of all nodes.
    const bool needs_all = needs_.reach == Reach::own_cache && needs_.peers == nullptr &&
                           (nodes < network.size() || wiring_->needs_alternatives());
    return RouteTable::bytes_per_node(network, wiring_->needs_alternatives()) *
               static_cast<double>(nodes) +
           (needs_all ? of_all : 0);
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
    if (spec_.workload.updates || tally.updates > 0 || out.contains("cloud/beacon_load"))
        add_traffic(tally, out);
    const Time span = std::max(tally.span.last_request - tally.span.first_request, Time{0});
    const Workload& workload = spec_.workload;
    out["summary/duration"] = {
        {}, std::vector{in_seconds(workload.trace ? span : workload.measured_time())}};
    if (spec_.http) describe(*spec_.http, spec_.network, out);
    strategy().add_datasets(tally, out);
    return out;
}

double NetworkModel::messages_per_request() const {
    return needs_.messages_per_request.value_or(is_sequential() ? 1 : spec_.network.levels()) +
           (shards_->has_hubs() ? 1 : 0) + (dealers_ ? 2 : 0);
}

double NetworkModel::series_steps() const {
    constexpr double without_interval = 140;
    const Workload& workload = spec_.workload;
    return spec_.interval ? workload.all_requests() / workload.rate / in_seconds(*spec_.interval)
                          : without_interval;
}

std::string NetworkModel::parallelism() const {
    if (wiring_) return wiring_->parallelism();
    if (slices_)
        return fmt::format("All caches are sharded alike, so the run is {} independent slices.",
                           slices_->size());
    if (parts_ != nullptr)
        return "Each origin's objects have their own part of every cache, and all parts run at "
               "once.";
    if (dealers_) return "A request goes straight to its cache, so all caches run at once.";
    switch (flow_) {
        case Flow::none:
            return "A miss goes straight to the origin, so all nodes run at once.";
        case Flow::upward:
            return std::string("Nothing flows back down, so all caches run at once.") +
                   (coordinator_ ? " New plans take an epoch to arrive, which bounds the windows."
                                 : "");
        case Flow::up_and_down:
            return "A cache waits for those above it to know where the object came from, so the "
                   "caches that share a path run as one process. " +
                   why_not_sliced_;
        case Flow::tangled:
            return "With many origins, requests cross the links both ways, and under instant "
                   "timing each must see what the one before left. So all caches run as one "
                   "process; one origin, or timing = \"timed\", would let them run side by side. " +
                   why_not_sliced_;
        default:
            return "The caches of a group consult each other at every miss, so each group is one "
                   "process. All groups run at once.";
    }
}

}  // namespace cachenet
