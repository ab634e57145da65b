#include "strategy/on_path/on_path.hpp"

#include "spec/costs.hpp"

namespace cachenet {

void sort_out(Messages requests, const std::uint8_t* hits, MessageBuffer& served,
              MessageBuffer& missed) {
    Message* const one = served.room(requests.size());
    Message* const other = missed.room(requests.size());
    std::size_t count = 0;
    // Each request is written to both lists and kept in one, as hits cannot be predicted.
    for (std::size_t i = 0; i < requests.size(); ++i) {
        one[count] = other[i - count] = requests[i];
        count += hits[i];
    }
    served.commit(count);
    missed.commit(requests.size() - count);
}

bool IndependentCaches::is_used(NodeId node) const {
    return reach_ == Reach::first_cache ? spec_.network.level_of(node) == 0
                                        : reach_ != Reach::no_cache;
}

CacheRole IndependentCaches::role_of(NodeId node) const {
    const Capacity capacity = is_used(node) ? spec_.caches[node].capacity : Capacity{};
    return {.expected = capacity,
            .most = capacity,
            .own_users = reach_ == Reach::first_cache && spec_.network.has_users(node)};
}

std::unique_ptr<Cache> IndependentCaches::cache_for(Seat seat) const {
    CacheRole role = role_of(seat.node);
    role.shard = seat.shard;
    return make_cache(spec_, seat.node, role);
}

/// The caches of a path hold much the same, so together they miss what the largest would.
std::vector<double> IndependentCaches::work() const {
    const Network& network = spec_.network;
    std::vector<double> work(network.size());
    if (spec_.goes_by_events()) return work;
    MissEstimator estimator(spec_.workload);
    struct Inflow {
        double share = 0;
        double misses = 0;
        NodeId edge = no_node;  // One of those that it comes from.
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
