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
          channels_(setting.network.size()) {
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
        return is_divided(node) && measures_ ? Holding::changing_pieces : Holding::fixed_pieces;
    }

    void connect() {
        const Network& network = setting().network;
        Layout& layout = sites_and_channels();
        bool any_divided = false;
        for (NodeId node = 0; node < network.size(); ++node) {
            const NodeId next = network.route(node).next;
            if (next != no_node && !setting().timed) {
                channels_[node].up = layout.connect(node, next);
                channels_[next].is_fed = true;
            }
            any_divided |= is_divided(node);
        }
        const bool grows = options_.dedupe && options_.grow;
        measures_ &= any_divided;
        if (!any_divided || !(grows || measures_)) return;

        planner_ = layout.add({"planner", measures_ ? cost::planning : 0});
        for (NodeId node = 0; node < network.size(); ++node) {
            if ((grows && is_divided(node)) || (measures_ && owns_pieces(node))) {
                channels_[node].planner = layout.connect(node, *planner_);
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
        return std::make_unique<Node>(parts_of(site), channels_[site], setting().strategy.epoch);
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

    Parts parts_of(NodeId node) const {
        Parts parts{make_holder(setting(), node, holding_at(node)), nullptr,
                    channels_[node].planner};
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
    std::vector<Node::Channels> channels_;  // By node.
    std::optional<SiteId> planner_;
    std::vector<ChannelId> to_edges_;
};

void check_network(const Network& network) {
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
    big::check_network(setting.network);
    return std::make_unique<big::Big>(setting);
}

}  // namespace cachenet
