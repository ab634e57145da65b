#include "strategy/on_path/on_path.hpp"

#include "protocol/costs.hpp"
#include "protocol/node_cache.hpp"
#include "strategy/on_path/processes.hpp"
#include "strategy/timed/station.hpp"

namespace cachenet {
namespace {

class OnPath final : public Strategy {
public:
    OnPath(const RunSpec& spec, const Admission& rule)
        : Strategy(spec),
          rule_(rule),
          shards_(spec, entities_and_channels(),
                  !spec.timed && !rule.needs_server && rule.reach == Reach::all_caches &&
                      spec.network.has_one_origin()) {
        const Network& network = spec.network;
        const auto has_cache = [&](NodeId node) { return network.has_cache(node); };
        const bool stays_home =
            rule.reach == Reach::no_cache ||
            (rule.reach == Reach::first_cache &&
             std::all_of(network.requesters().begin(), network.requesters().end(), has_cache));
        is_tangled_ = !stays_home && !network.has_one_origin();
        Layout& layout = entities_and_channels();
        for (NodeId node = 0; node < network.size(); ++node) {
            layout.entities[node].memory =
                memory_of(spec, node, on_path_role(spec, node, rule.reach));
            for (const EntityId entity : shards_.entities_of(node)) {
                if (on_path_role(spec, node, rule.reach).most.amount > 0) subscribe(entity);
            }
            if (spec.timed) continue;
            const NodeId next = network.route(node).next;
            if (is_tangled_) {
                for (const Neighbour other : network.neighbours(node))
                    layout.connect(node, other.node);
            } else if (next != no_node && !stays_home &&
                       (rule.reach == Reach::all_caches || !has_cache(node))) {
                shards_.connect_onward(node);
                if (rule.needs_server) layout.connect(next, node);
            }
        }
        if (!spec.timed) estimate_loads();
        shards_.spread_costs();
    }

    std::string instant_parallelism() const override {
        if (is_tangled_) {
            return "With many origins, requests cross the links both ways, and under instant "
                   "timing each "
                   "must see what the one before left. So all caches run as one process; one "
                   "origin, or "
                   "timing = \"timed\", would let them run side by side.";
        }
        if (rule_.needs_server) {
            return "A cache waits for those above it to know where the object came from, so the "
                   "caches that share a path run as one process.";
        }
        return "A cache decides at the miss and nothing flows back down, so all run at once.";
    }

    double messages_per_request() const override {
        return is_tangled_ || rule_.needs_server ? 1 : Strategy::messages_per_request();
    }

private:
    std::unique_ptr<LogicalProcess> process_for(std::span<const EntityId> island) const override {
        if (!rule_.needs_server && !is_tangled_) {
            const auto [node, shard] = shards_.shard_at(island.front());
            return make_lone_cache(stop_at(node, shard), shards_.onward_from(island.front()),
                                   rule_);
        }
        std::vector<Stop> stops;
        for (const NodeId node : island) stops.push_back(stop_at(node));
        return make_cache_island(std::move(stops), rule_);
    }

    std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                NodeId node) const override {
        if (has_tiers(spec(), node, on_path_role(spec(), node, rule_.reach)))
            return make_tiered_station(spec(), node, district, rule_);
        return make_cache_station(stop_at(node), district, rule_);
    }

    Stop stop_at(NodeId node, std::optional<std::uint32_t> shard = {}) const {
        CacheRole role = on_path_role(spec(), node, rule_.reach);
        role.shard = shard;
        return {spec(), node, make_cache(spec(), node, role), Ledger(spec(), node),
                RandomStream(spec().seed, Purpose::admission,
                             stream_of_shard(node, shard.value_or(0)))};
    }

    /// The caches of a path hold much the same, so together they miss what the largest would.
    void estimate_loads() {
        const Network& network = spec().network;
        MissEstimator estimator(spec().workload);
        struct Inflow {
            double share = 0;
            double misses = 0;
            NodeId edge = no_node;  // One of those that it comes from.
        };
        std::vector<Inflow> inflows(network.size());
        for (const NodeId node : network.from_the_edges()) {
            Inflow flow = inflows[node];
            const double own = network.has_users(node) ? request_share(spec(), node) : 0;
            entities_and_channels().entities[node].load +=
                cost::edge_lookup * own + cost::inner_lookup * flow.misses;
            if (own > 0) flow.edge = node;
            if (!shards_.onward_from(node) || flow.edge == no_node) continue;
            const double ratio = estimator.miss_ratio(
                flow.edge, objects_in(spec().workload, spec().caches[node].capacity));
            Inflow& next = inflows[network.route(node).next];
            next = {next.share + flow.share + own,
                    next.misses + ratio * own + std::min(flow.misses, ratio * flow.share),
                    flow.edge};
        }
    }

    bool is_tangled_ = false;  // Whether requests pass from cache to cache in all directions.
    Admission rule_;
    ShardSites shards_;
};

}  // namespace

CacheRole on_path_role(const RunSpec& spec, NodeId node, Reach reach) {
    const Network& network = spec.network;
    const bool first_only = reach == Reach::first_cache;
    const bool used = first_only ? network.level_of(node) == 0 : reach != Reach::no_cache;
    const Capacity capacity = used ? spec.caches[node].capacity : Capacity{};
    return {
        .expected = capacity, .most = capacity, .own_users = first_only && network.has_users(node)};
}

std::unique_ptr<Strategy> make_on_path(const RunSpec& spec, const Admission& rule) {
    return std::make_unique<OnPath>(spec, rule);
}

}  // namespace cachenet
