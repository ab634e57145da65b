#include "strategy/big/big.hpp"

#include <fmt/format.h>

#include "protocol/costs.hpp"
#include "strategy/big/node.hpp"
#include "strategy/big/planner.hpp"
#include "strategy/big/station.hpp"

namespace cachenet {
namespace big {
namespace {

class Big final : public Strategy {
public:
    explicit Big(const RunSpec& spec)
        : Strategy(spec),
          options_(spec.strategy.big),
          division_(spec),
          shards_(spec, entities_and_channels(), true),
          is_fed_(spec.network.size()) {
        const bool by_need = options_.allotment != BigOptions::Allotment::equal;
        if (by_need && spec.workload.trace && !spec.strategy.measures_popularity) {
            throw Refusal("strategy.popularity",
                          "the popularity in a trace is not known; choose \"measured\"");
        }
        measures_ = by_need && spec.strategy.measures_popularity;
        pieces_ = by_need && !measures_ ? division_.by_need(division_.known_needs())
                                        : division_.equally();
        connect();
        estimate_costs();
        shards_.spread_costs();
    }

    std::string instant_parallelism() const override {
        return std::string("Swaps only travel up, so all caches run at once.") +
               (planner_ ? " New piece sizes take an epoch to come down, which bounds the windows."
                         : "");
    }

    double messages_per_request() const override {
        const double levels = spec().network.levels();
        return levels * (levels + 3) / 2;
    }

    Tally tally() const override {
        Tally empty = Strategy::tally();
        empty.extra("big/pieces", {spec().network.requesters().size(), spec().network.levels()});
        empty.extra("big/swaps");
        return empty;
    }

private:
    bool is_divided(NodeId node) const { return division_.shares_of(node).size() > 1; }

    bool owns_pieces(NodeId node) const {
        return spec().network.has_users(node) && spec().network.route(node).caches > 0;
    }

    Holding holding_at(NodeId node) const {
        if (is_divided(node) && options_.dedupe) return Holding::shared_copies;
        const bool can_overflow = (is_divided(node) && measures_) || spec().caches[node].shards > 1;
        return can_overflow ? Holding::changing_pieces : Holding::fixed_pieces;
    }

    void connect() {
        const Network& network = spec().network;
        Layout& layout = entities_and_channels();
        bool any_divided = false;
        for (NodeId node = 0; node < network.size(); ++node) {
            const NodeId next = network.route(node).next;
            if (next != no_node && !spec().timed) {
                shards_.connect_onward(node);
                is_fed_[next] = true;
            }
            any_divided |= is_divided(node);
        }
        const bool grows = options_.dedupe && options_.grow;
        measures_ &= any_divided;
        if (!any_divided || !(grows || measures_)) return;

        planner_ = layout.add({"planner", measures_ ? cost::planning : 0});
        for (NodeId node = 0; node < network.size(); ++node) {
            if ((grows && is_divided(node)) || (measures_ && owns_pieces(node))) {
                for (const EntityId entity : shards_.entities_of(node))
                    to_planner_[entity] = layout.connect(entity, *planner_);
            }
        }
        for (const NodeId edge : network.requesters()) {
            to_edges_.push_back(layout.connect(*planner_, edge, spec().strategy.epoch));
        }
    }

    void estimate_costs() {
        const Network& network = spec().network;
        std::vector<Entity>& entities = entities_and_channels().entities;
        MissEstimator estimator(spec().workload);
        for (const NodeId edge : network.requesters()) {
            const std::span<const std::uint64_t> pieces = pieces_[network.row_of(edge)];
            entities[edge].memory += memory_of(spec(), edge, Owner::role_of(spec(), edge, pieces));
            if (measures_) entities[edge].memory += RequestCounts::memory;
            entities[edge].load += cost::ordering * request_share(spec(), edge);
            std::size_t level = 0;
            for (const NodeId node : network.path(edge)) {
                const Capacity below = Owner::role_of(spec(), edge, pieces.first(level++)).expected;
                const double misses =
                    estimator.miss_ratio(edge, objects_in(spec().workload, below));
                if (node != edge)
                    entities[node].load += cost::holding * misses * request_share(spec(), edge);
            }
        }
        for (NodeId node = 0; node < network.size(); ++node) {
            entities[node].memory += holder_memory(spec(), node, holding_at(node));
        }
    }

    std::unique_ptr<LogicalProcess> process_for(std::span<const EntityId> island) const override {
        const EntityId entity = island.front();
        if (entity == planner_) return make_planner(spec(), division_, pieces_, to_edges_);
        return std::make_unique<Node>(parts_of(entity), shards_.onward_from(entity),
                                      is_fed_[shards_.shard_at(entity).node],
                                      spec().strategy.epoch);
    }

    std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                NodeId node) const override {
        const bool is_origin = node == spec().network.origins().front();
        return std::make_unique<Station>(spec(), district, node,
                                         is_origin ? Parts{} : parts_of(node));
    }

    std::unique_ptr<timed::Station> tree_origin(timed::District& district,
                                                EntityId entity) const override {
        return std::make_unique<Station>(spec(), district, entity, Parts{});
    }

    Parts parts_of(EntityId entity) const {
        const auto [node, shard] = shards_.shard_at(entity);
        Parts parts{make_holder(spec(), node, holding_at(node), shard.value_or(0)), nullptr,
                    std::nullopt};
        if (to_planner_.contains(entity)) parts.planner = to_planner_.at(entity);
        if (owns_pieces(node)) {
            parts.owner = std::make_unique<Owner>(spec(), node,
                                                  pieces_[spec().network.row_of(node)], measures_);
        }
        return parts;
    }

    const BigOptions& options_;
    Division division_;
    bool measures_ = false;
    PieceSizes pieces_;
    ShardSites shards_;
    std::vector<bool> is_fed_;  // By node.
    std::map<EntityId, ChannelId> to_planner_;
    std::optional<EntityId> planner_;
    std::vector<ChannelId> to_edges_;
};

void check_network(const RunSpec& spec) {
    const Network& network = spec.network;
    for (NodeId node = 0; node < network.size(); ++node) {
        if (spec.caches[node].shards == 1 || (!spec.timed && !network.has_users(node))) continue;
        throw Refusal(
            "cache.shards",
            "\"big\" has shards only under instant timing, and only at nodes without users", node);
    }
    if (!network.has_one_origin()) {
        throw Refusal("topology.origin",
                      "a BIG cache lies along one path, so \"big\" needs one origin; name a node");
    }
    if (network.levels() > DividedCache::max_pieces) {
        throw Refusal(
            "strategy.name",
            fmt::format("a BIG cache has at most {} pieces, and a path here has {} caches",
                        DividedCache::max_pieces, network.levels()));
    }
}

}  // namespace
}  // namespace big

std::unique_ptr<Strategy> make_big(const RunSpec& spec) {
    big::check_network(spec);
    return std::make_unique<big::Big>(spec);
}

}  // namespace cachenet
