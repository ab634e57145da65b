#include "strategy/cloud/clouds.hpp"

#include "network/clusters.hpp"
#include "spec/costs.hpp"
#include "spec/node_cache.hpp"

namespace cachenet {

Clouds::Clouds(const RunSpec& spec)
    : Strategy(spec),
      routes_(spec.network,
              cluster_requesters(spec.network, spec.options<Options>().size,
                                 spec.options<Options>().landmarks),
              spec.options<Options>().peer_delay) {}

double Clouds::memory_at(NodeId node, Intake intake) const {
    if (!is_member(node)) return 0;
    const Capacity capacity = spec_.caches[node].capacity;
    const CacheRole role{capacity, capacity};
    if (policy_of(spec_, node, role).needs_top_objects) {
        throw Refusal("cache.policy",
                      "a cloud places and removes documents, which \"static\" never does", node);
    }
    const double held = objects_held(spec_.workload, capacity, intake);
    const double cache_and_records = memory_of(spec_, node, role, intake) +
                                     room_for(held) * Index<cloud::Members>::bytes_per_entry();
    const Options& options = spec_.options<Options>();
    if (options.placement != Options::Placement::utility) return cache_and_records;
    // Members' tables grow at the same time, and leave gaps. All beacons count updates in one.
    const double tables = spec_.workload.has_changes() ? 3 : 1.25;
    const double counted = std::min(cloud::RecentCounts::most_beside(held) + held, intake.objects);
    return cache_and_records +
           tables * room_for(counted) * Index<std::uint32_t>::bytes_per_entry() +
           (options.weights.space > 0 ? room_for(held) * Index<Time>::bytes_per_entry() : 0);
}

std::vector<double> Clouds::work() const {
    return work_at_requesters(spec_, cost::cooperating);
}

std::vector<cloud::Node> Clouds::nodes(std::span<const Seat> seats) const {
    std::map<std::uint32_t, std::shared_ptr<cloud::Shared>> clouds;
    std::vector<Node> all;
    for (const Seat& seat : seats) {
        const auto [group, position] = routes_.seat_of(seat.node);
        if (is_member(seat.node) && position == 0)
            clouds[group] = std::make_shared<cloud::Shared>(spec_, routes_, group);
        all.emplace_back(spec_, seat.node, clouds[group], position);
    }
    return all;
}

void Clouds::add_datasets(const Tally& tally, Datasets& out) const {
    const Workload& workload = spec_.workload;
    const double documents = workload.trace
                                 ? static_cast<double>(count_in(out, "trace/distinct_objects"))
                                 : workload.catalogue();
    std::vector<double> shares;
    for (const std::uint64_t stored : tally.extras.at("cloud/stored_share").values)
        shares.push_back(static_cast<double>(stored) / documents);
    std::vector<std::int64_t> member_of;
    for (NodeId node = 0; node < spec_.network.size(); ++node)
        member_of.push_back(is_member(node) ? std::int64_t{routes_.seat_of(node).group} : -1);
    out["cloud/stored_share"].values = shares;
    out["cloud/member_of"] = {{member_of.size()}, member_of};
    out["cloud/local_hits"] = {{}, std::vector{tally.served[0].requests}};
    out["cloud/cloud_hits"] = {{}, std::vector{tally.served[1].requests}};
}

}  // namespace cachenet
