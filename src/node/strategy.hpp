#pragma once

#include "network/peer_routes.hpp"
#include "network/route_table.hpp"
#include "node/node.hpp"
#include "node/responsible_peers.hpp"
#include "spec/keys.hpp"

namespace cachenet {

/// Which caches on its path a request is looked up in.
enum class Reach : std::uint8_t { no_cache, own_cache, first_cache, all_caches };

/// How a timed node chooses among the next hops of equally short routes.
enum class Forwarding : std::uint8_t {
    as_in_scenario,
    shortest,       ///< It always takes the same.
    by_preference,  ///< It goes by its PortPreferences, and response times break ties.
    one_way,        ///< It always takes the same, and no miss waits for another's response.
};

/// What a strategy needs of a driver. DriverChoice picks the driver from this.
struct Needs {
    Reach reach = Reach::all_caches;
    bool feedback = false;  ///< Whether a node must see the response before the next request.
    const PeerRoutes* peers = nullptr;
    /// This is set if a request's object alone says which peer gets it, and peers share no state.
    const ResponsiblePeers* responsible = nullptr;
    /// Whether peers know of each other only by requests and messages.
    bool peers_are_independent = false;
    /// Whether peers are asked one after the other along a route, which is one move of the object.
    bool relays = false;
    bool draws = false;  ///< Whether the strategy's results depend on the seed.
    /// Whether shard i of a node needs to know only of shard i of the others.
    bool shards_are_independent = false;

    /// Whether a node takes an object in as the request passes, so that a hit can be on an object
    /// that is still on its way.
    bool stores_on_request = false;
    /// Whether the nodes' messages upstream move copies between them. The copies then keep their
    /// ages, and a node that is down still gets the messages.
    bool moves_copies = false;
    /// Whether a policy runs at the requester, for its own users, even if that has no room itself.
    bool policy_runs_at_requester = false;
    /// Whether a node may answer a new version by dropping its copy.
    bool may_drop_on_update = false;
    /// Requests make nodes set timers only for multiples of this time.
    Time timer_period = never;
    /// Whether timers may set timers for ever. Such a strategy must need `feedback`. Under instant
    /// timing, its timers then fire only once a later request shows that the run goes on.
    bool has_endless_timers = false;

    Forwarding forwarding = Forwarding::as_in_scenario;
    bool sends_to_neighbours = false;
    Time longest_window = never;

    /// The number of levels in the results, if that is not the number of caches on a path.
    std::optional<std::size_t> levels{};
    /// The most messages that a request causes, if that is not one for each level.
    std::optional<double> messages_per_request{};

    bool peers_share_state() const {
        return peers != nullptr && responsible == nullptr && !peers_are_independent;
    }
};

/// A node, or one of its shards if those run apart.
struct NodeShard {
    NodeId node;
    std::optional<std::uint32_t> shard{};
    RouteTable::Column routes{};  ///< Only a node under timed links is given its routes.
};

/// A part of a strategy that stands outside the network. Some nodes report to it, and its orders
/// reach the requesting nodes a delay later, which is the lookahead that lets all run at once.
class Coordinator {
public:
    struct Setup {
        std::string name;
        double work;
        Time delay;
        std::vector<NodeId> reporters;
    };

    virtual ~Coordinator() = default;

    /// Takes all reports of one time. Each order goes to its `node`.
    virtual void on_reports(Messages reports, MessageBuffer& orders) = 0;
    virtual void serialize(Archive& archive) = 0;
};

/// A way of caching: what is said of the whole network. A subclass is made from a RunSpec, which
/// outlives it, and throws Refusal if it cannot run that. It adds:
///
///     using Node = ...;             // See node/node.hpp.
///     Node node(NodeShard) const;   // Or `nodes`, for all nodes of one logical process.
class Strategy {
public:
    /// The strategy's keys, and their values in a run.
    struct Options {
        void declare(Keys& /*keys*/) {}
    };

    /// Whether the strategy works only toward one origin. With many origins, each then gets a part
    /// of every cache. See driver/origin_parts.hpp.
    static constexpr bool needs_one_origin = false;
    /// Whether a group of peers serves the users of a member that has failed for good.
    static constexpr bool covers_failed_peers = false;
    /// The policy that all caches have, whatever the scenario says, if the strategy has one.
    static constexpr std::string_view own_policy{};
    /// Whether the sequential driver is compiled for the strategy's own node, and not only for
    /// AnyNode. That pays for a strategy that runs sequentially even without expiry or outages. Its
    /// nodes must then set no timers and send nothing upstream under instant timing.
    static constexpr bool is_often_sequential = false;
    /// Whether both drivers for instant timing are compiled with its node and HTTP's rules. Its
    /// nodes must keep to the same limits.
    static constexpr bool is_often_under_http = false;

    enum class Tiers : std::uint8_t { as_one_cache, where_given, everywhere };
    static constexpr Tiers tiers = Tiers::where_given;

    /// Which of a node's settings bear on the run.
    struct Use {
        bool capacity = true;
        bool policy = true;
    };

    explicit Strategy(const RunSpec& spec) : spec_(spec) {}
    virtual ~Strategy() = default;

    virtual Needs needs() const = 0;
    virtual Use use_of(NodeId /*node*/) const { return {}; }
    virtual bool hears_updates(NodeId node) const {
        return use_of(node).capacity && spec_.caches[node].capacity.amount > 0;
    }
    /// Throws Refusal if the node cannot have the policy that it was given.
    virtual void check_policy(NodeId node) const;

    /// Whether its nodes get their caches from `make_routed_cache`.
    virtual bool routes_shards() const { return false; }

    /// Estimates each node's work, in the units of spec/costs.hpp.
    virtual std::vector<double> work() const { return std::vector<double>(spec_.network.size()); }
    /// Returns for each requesting node the size of the largest object that a cache on its way can
    /// hold, or 0 if it has no cache on its way.
    virtual std::vector<Bytes> largest_objects() const;

    virtual std::optional<Coordinator::Setup> coordination() const { return std::nullopt; }
    virtual std::unique_ptr<Coordinator> coordinator() const { return nullptr; }

    /// Adds to the results of the whole run, or derives from what the nodes reported.
    virtual void add_datasets(const Tally& /*tally*/, Datasets& /*out*/) const {}

protected:
    const RunSpec& spec_;
};

/// Returns the one group of a strategy in which any node may ask any other. Throws Refusal if the
/// routes between all pairs would take too much memory.
std::vector<std::vector<NodeId>> all_nodes_as_one_group(const RunSpec& spec);

template <class Strategy>
std::vector<typename Strategy::Node> nodes_of(const Strategy& strategy,
                                              std::span<const NodeShard> shards) {
    if constexpr (requires { strategy.nodes(shards); }) {
        return strategy.nodes(shards);
    } else {
        std::vector<typename Strategy::Node> nodes;
        nodes.reserve(shards.size());
        for (const NodeShard& shard : shards) nodes.push_back(strategy.node(shard));
        return nodes;
    }
}

}  // namespace cachenet
