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

void Clouds::check_policy(NodeId node) const {
    if (is_member(node))
        refuse_static(spec_, node,
                      "a cloud places and removes documents, which \"static\" never does");
}

std::vector<double> Clouds::work() const {
    return work_at_requesters(spec_, cost::cooperating);
}

std::vector<cloud::Node> Clouds::nodes(std::span<const NodeShard> shards) const {
    std::map<std::uint32_t, std::shared_ptr<cloud::Shared>> clouds;
    std::vector<Node> all;
    for (const NodeShard& shard : shards) {
        const auto [group, position] = routes_.membership_of(shard.node);
        if (is_member(shard.node) && position == 0)
            clouds[group] = std::make_shared<cloud::Shared>(spec_, routes_, group);
        all.emplace_back(spec_, shard.node, clouds[group], position);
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
        member_of.push_back(is_member(node) ? std::int64_t{routes_.membership_of(node).group} : -1);
    out["cloud/stored_share"].values = shares;
    add_traffic(tally, out);
    out["cloud/member_of"] = {{member_of.size()}, member_of};
    out["cloud/local_hits"] = {{}, std::vector{tally.served[0].requests}};
    out["cloud/cloud_hits"] = {{}, std::vector{tally.served[1].requests}};
}

}  // namespace cachenet
