#include "strategy/on_path/on_path.hpp"

#include "spec/costs.hpp"

namespace cachenet {

bool IndependentCaches::is_used(NodeId node) const {
    return reach_ == Reach::first_cache ? spec_.network.level_of(node) == 0
                                        : reach_ != Reach::no_cache;
}

std::unique_ptr<Cache> IndependentCaches::cache_for(NodeShard shard, TopObjects top_objects) const {
    const NodeId node = shard.node;
    const Capacity capacity = is_used(node) ? spec_.caches[node].capacity : Capacity{};
    return make_routed_cache(
        spec_, node,
        {.expected = capacity,
         .most = capacity,
         .own_users = reach_ == Reach::first_cache && spec_.network.has_users(node),
         .shard = shard.shard,
         .top_objects = std::move(top_objects)});
}

Decision IndependentCaches::miss_at(NodeId node) const {
    const bool is_router = !spec_.network.has_cache(node) && reach_ != Reach::no_cache;
    if (is_router) return Decision::forward(false);
    return reach_ == Reach::all_caches ? Decision::forward(true) : Decision::fetch(true);
}

/// The caches of a path hold much the same objects, so together they are taken to miss what the
/// largest would miss alone.
std::vector<double> IndependentCaches::work() const {
    const Network& network = spec_.network;
    std::vector<double> work(network.size());
    if (spec_.timed) return work;
    MissEstimator estimator(spec_.workload);
    struct Inflow {
        double share = 0;
        double misses = 0;
        NodeId edge = no_node;  // One of the edges that the flow comes from.
    };
    std::vector<Inflow> inflows(network.size());
    for (const NodeId node : network.from_the_edges()) {
        Inflow flow = inflows[node];
        const double own = network.has_users(node) ? request_share(spec_, node) : 0;
        work[node] = cost::edge_lookup * own + cost::inner_lookup * flow.misses;
        if (own > 0) flow.edge = node;
        const bool passes_on =
            reach_ == Reach::all_caches || (is_used(node) && !network.has_cache(node));
        const NodeId above = network.has_one_origin() ? network.route(node).next : no_node;
        if (!passes_on || above == no_node || flow.edge == no_node) continue;
        const double ratio = estimator.miss_ratio(
            flow.edge, objects_in(spec_.workload, spec_.caches[node].capacity));
        Inflow& next = inflows[above];
        next = {next.share + flow.share + own,
                next.misses + ratio * own + std::min(flow.misses, ratio * flow.share), flow.edge};
    }
    return work;
}

}  // namespace cachenet
