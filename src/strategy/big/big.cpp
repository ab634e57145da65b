#include "strategy/big/big.hpp"

#include <fmt/format.h>

#include "strategy/big/node.hpp"
#include "strategy/big/planner.hpp"
#include "strategy/big/station.hpp"
#include "strategy/costs.hpp"

namespace cachenet {
namespace big {
namespace {

class Big final : public Strategy {
public:
    explicit Big(const Setting& setting)
        : Strategy(setting),
          options_(setting.strategy.big),
          division_(setting),
          shards_(setting, sites_and_channels(), true),
          is_fed_(setting.network.size()) {
        const bool by_need = options_.allotment != BigOptions::Allotment::equal;
        if (by_need && setting.workload.trace && !setting.strategy.measures_popularity) {
            throw Refusal("strategy.popularity",
                          "the popularity in a trace is not known; choose \"measured\"");
        }
        measures_ = by_need && setting.strategy.measures_popularity;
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
        const double levels = setting().network.levels();
        return levels * (levels + 3) / 2;
    }

    Tally tally() const override {
        Tally empty = Strategy::tally();
        empty.extra("big/pieces",
                    {setting().network.requesters().size(), setting().network.levels()});
        empty.extra("big/swaps");
        return empty;
    }

private:
    bool is_divided(NodeId node) const { return division_.shares_of(node).size() > 1; }

    bool owns_pieces(NodeId node) const {
        return setting().network.has_users(node) && setting().network.route(node).caches > 0;
    }

    Holding holding_at(NodeId node) const {
        if (is_divided(node) && options_.dedupe) return Holding::shared_copies;
        const bool can_overflow =
            (is_divided(node) && measures_) || setting().caches[node].shards > 1;
        return can_overflow ? Holding::changing_pieces : Holding::fixed_pieces;
    }

    void connect() {
        const Network& network = setting().network;
        Layout& layout = sites_and_channels();
        bool any_divided = false;
        for (NodeId node = 0; node < network.size(); ++node) {
            const NodeId next = network.route(node).next;
            if (next != no_node && !setting().timed) {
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
                for (const SiteId site : shards_.sites_of(node))
                    to_planner_[site] = layout.connect(site, *planner_);
            }
        }
        for (const NodeId edge : network.requesters()) {
            to_edges_.push_back(layout.connect(*planner_, edge, setting().strategy.epoch));
        }
    }

    void estimate_costs() {
        const Network& network = setting().network;
        std::vector<Site>& sites = sites_and_channels().sites;
        MissEstimator estimator(setting().workload);
        for (const NodeId edge : network.requesters()) {
            const std::span<const std::uint64_t> pieces = pieces_[network.row_of(edge)];
            sites[edge].memory +=
                memory_of(setting(), edge, Owner::role_of(setting(), edge, pieces));
            if (measures_) sites[edge].memory += RequestCounts::memory;
            sites[edge].load += cost::ordering * request_share(setting(), edge);
            std::size_t level = 0;
            for (const NodeId node : network.path(edge)) {
                const Capacity below =
                    Owner::role_of(setting(), edge, pieces.first(level++)).expected;
                const double misses =
                    estimator.miss_ratio(edge, objects_in(setting().workload, below));
                if (node != edge)
                    sites[node].load += cost::holding * misses * request_share(setting(), edge);
            }
        }
        for (NodeId node = 0; node < network.size(); ++node) {
            sites[node].memory += holder_memory(setting(), node, holding_at(node));
        }
    }

    std::unique_ptr<Process> process_for(std::span<const SiteId> island) const override {
        const SiteId site = island.front();
        if (site == planner_) return make_planner(setting(), division_, pieces_, to_edges_);
        return std::make_unique<Node>(parts_of(site), shards_.onward_from(site),
                                      is_fed_[shards_.shard_at(site).node],
                                      setting().strategy.epoch);
    }

    std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                NodeId node) const override {
        const bool is_origin = node == setting().network.origins().front();
        return std::make_unique<Station>(setting(), district, node,
                                         is_origin ? Parts{} : parts_of(node));
    }

    std::unique_ptr<timed::Station> tree_origin(timed::District& district,
                                                SiteId site) const override {
        return std::make_unique<Station>(setting(), district, site, Parts{});
    }

    Parts parts_of(SiteId site) const {
        const auto [node, shard] = shards_.shard_at(site);
        Parts parts{make_holder(setting(), node, holding_at(node), shard.value_or(0)), nullptr,
                    std::nullopt};
        if (to_planner_.contains(site)) parts.planner = to_planner_.at(site);
        if (owns_pieces(node)) {
            parts.owner = std::make_unique<Owner>(
                setting(), node, pieces_[setting().network.row_of(node)], measures_);
        }
        return parts;
    }

    const BigOptions& options_;
    Division division_;
    bool measures_ = false;
    PieceSizes pieces_;
    ShardSites shards_;
    std::vector<bool> is_fed_;  // By node.
    std::map<SiteId, ChannelId> to_planner_;
    std::optional<SiteId> planner_;
    std::vector<ChannelId> to_edges_;
};

void check_network(const Setting& setting) {
    const Network& network = setting.network;
    for (NodeId node = 0; node < network.size(); ++node) {
        if (setting.caches[node].shards == 1 || (!setting.timed && !network.has_users(node)))
            continue;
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

std::unique_ptr<Strategy> make_big(const Setting& setting) {
    big::check_network(setting);
    return std::make_unique<big::Big>(setting);
}

}  // namespace cachenet
