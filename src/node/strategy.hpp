#pragma once

#include "network/peer_routes.hpp"
#include "network/route_table.hpp"
#include "node/dispatch.hpp"
#include "node/memory.hpp"
#include "node/node.hpp"
#include "spec/keys.hpp"

namespace cachenet {

/// Which caches on its path a request is looked up in.
enum class Reach : std::uint8_t { no_cache, own_cache, first_cache, all_caches };

/// How a timed node chooses among the next hops of equally short routes.
enum class Forwarding : std::uint8_t {
    as_in_scenario,
    shortest,       ///< Always the same.
    by_preference,  ///< The node's; response times break ties.
    one_way,        ///< Always the same, and no request waits for another's answer.
};

/// What a strategy needs of a driver, from which one is chosen.
struct Needs {
    Reach reach = Reach::all_caches;
    bool feedback = false;  ///< Whether a node must see the response before the next request.
    const PeerRoutes* peers = nullptr;
    const Dispatch* dispatch = nullptr;  ///< If the peers share nothing else.
    bool draws = false;                  ///< Whether its results depend on the seed.

    Forwarding forwarding = Forwarding::as_in_scenario;
    bool hits_wait = false;  ///< Whether a hit can be on an object that is still on its way.
    bool sends_to_neighbours = false;
    Time longest_window = never;

    std::optional<std::size_t> levels{};           ///< Of the results, if not those of the paths.
    std::optional<double> messages_per_request{};  ///< At most, if not one for each level.
};

/// A node, or one of its shards if those run apart.
struct Seat {
    NodeId node;
    std::optional<std::uint32_t> shard{};
    RouteTable::Column routes{};  ///< Under timed links.
};

/// Stands outside the network. Some nodes report to it, and its orders reach the requesting nodes
/// a delay later, which is the lookahead that lets all run at once.
class Coordinator {
public:
    struct Plan {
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
///     using Node = ...;            // See node/node.hpp.
///     Node node(Seat) const;       // Or `nodes`, for all seats of one logical process.
class Strategy {
public:
    /// Its keys, and their values in a run.
    struct Options {
        void declare(Keys& /*keys*/) {}
    };

    /// If so, and there are many, each has a part of every cache: see driver/origin_parts.hpp.
    static constexpr bool needs_one_origin = false;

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
    virtual Use use_of(NodeId node) const = 0;
    virtual bool hears_updates(NodeId node) const = 0;

    /// Estimates by node: its bytes, and its work in the units of spec/costs.hpp.
    virtual double memory_at(NodeId node, Intake intake) const = 0;
    virtual std::vector<double> work() const = 0;
    /// Whether the node will have a `single_cache`.
    virtual bool has_single_cache(NodeId /*node*/) const { return false; }

    /// By requesting node: no cache on its way can hold a larger object. 0 if there is no cache.
    virtual std::vector<Bytes> largest_objects() const;

    virtual std::optional<Coordinator::Plan> coordination() const { return std::nullopt; }
    virtual std::unique_ptr<Coordinator> coordinator() const { return nullptr; }

    /// Adds to the results of the whole run, or derives from what the nodes reported.
    virtual void add_datasets(const Tally& /*tally*/, Datasets& /*out*/) const {}

protected:
    const RunSpec& spec_;
};

template <class Strategy>
std::vector<typename Strategy::Node> nodes_of(const Strategy& strategy,
                                              std::span<const Seat> seats) {
    if constexpr (requires { strategy.nodes(seats); }) {
        return strategy.nodes(seats);
    } else {
        std::vector<typename Strategy::Node> nodes;
        nodes.reserve(seats.size());
        for (const Seat& seat : seats) nodes.push_back(strategy.node(seat));
        return nodes;
    }
}

}  // namespace cachenet
