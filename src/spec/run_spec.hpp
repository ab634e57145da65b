#pragma once

#include <any>

#include "cache/cache.hpp"
#include "cachenet/core/error.hpp"
#include "core/by_node.hpp"
#include "network/network.hpp"
#include "results/run_record.hpp"
#include "spec/http_options.hpp"
#include "workload/workload.hpp"

namespace cachenet {

class NextUseOracle;

struct NodeCache {
    PolicyOptions policy{};
    Capacity capacity{};
    ClassSet admitted{};
    std::uint32_t shards = 1;
    ResizeRule resized{};

    std::vector<Tier> tiers{};  ///< If it has any, `capacity` is their sum.
    AdmissionOptions admission{};
    FreshnessRules freshness{};
    std::vector<double> partition{};  ///< Each class's share of the capacity, if it is divided.
    bool has_ram_tier = false;        ///< Whether its first tier is that of `cache.ram_share`.
    double server_bandwidth = 0;      ///< In bytes a second for each shard, or 0 for no limit.
    double bounded_load = 0;          ///< See ShardRouter.

    /// What `Cache::could_hold` would say, for code that does not have the cache at hand.
    bool could_hold(Entry entry) const;
    bool needs_future() const {
        return policy.name != cost_aware_lfu && policy_named(policy.name).needs_future;
    }
    bool starts_full() const {
        return policy.name != cost_aware_lfu && policy_named(policy.name).needs_top_objects;
    }
    bool operator==(const NodeCache&) const = default;
};

/// What only a timed run uses.
struct TimedOptions {
    bool requests_queue = false;
    bool aggregate = false;
    bool least_response_time = false;
    std::uint64_t queue_limit = 0;
};

struct StrategyOptions {
    std::string name{};
    double omega = 0;  ///< How much the tiers' costs weigh.
    std::any own{};    ///< The `Options` of the strategy.
};

/// The ways to run faster that a run may use. They are switched off to measure what each gains, and
/// to resume a checkpoint of a release that lacked them.
struct SpecialPaths {
    bool network_shards = true;  ///< See driver/network_shards.hpp.
    bool hubs = true;            ///< See driver/shard_entities.hpp.
    bool peer_dispatch = true;   ///< See driver/dispatchers.hpp.
    bool timed_batches = true;   ///< See driver/timed/fast_path.hpp.
    /// Whether an instant run under HTTP's rules may be more than one process. Else it has the
    /// entities of checkpoints of version 3.
    bool parallel_http = true;
};

/// One run, checked and typed: all that its results depend on.
struct RunSpec {
    Seed seed{};
    Network network{};
    Workload workload{};
    ByNode<NodeCache> caches{};
    StrategyOptions strategy{};
    std::optional<TimedOptions> timed{};  ///< This is empty under instant timing.
    std::optional<HttpOptions> http{};
    std::vector<Outage> outages{};
    UpdateDelivery update_delivery = UpdateDelivery::push;
    std::uint64_t single_objects = 0;  ///< How many objects are counted one by one.
    std::optional<Time> interval{};    ///< The step of the time series.
    bool has_node_series = false;
    bool has_class_series = true;
    bool has_shard_series = false;
    /// This is set while the run goes on, if a policy needs the future.
    std::shared_ptr<NextUseOracle> next_use_oracle{};
    SpecialPaths special_paths{};

    template <class Options>
    const Options& options() const {
        return std::any_cast<const Options&>(strategy.own);
    }

    /// Whether copies may be removed for another reason than room.
    bool has_purges() const {
        return workload.traits.has_changes || http || update_delivery == UpdateDelivery::purge;
    }
    /// Whether any copy can expire under these options.
    bool expires(const HttpOptions& options) const;
    /// Whether any node's policy must be told what will be requested.
    bool needs_future() const;
    /// Returns the outages that every strategy meets alike: all but those that a group of peers
    /// covers, and those of shards.
    std::vector<Outage> network_outages() const;
    bool has_outages_of_shards() const;
    /// Whether any node needs a ShardRouter.
    bool routes_shards() const;
    /// Returns how many rows a node has in the group `shards`.
    std::uint32_t counted_shards(NodeId node) const {
        const NodeCache& cache = caches[node];
        return cache.capacity.amount > 0 && (cache.shards > 1 || cache.server_bandwidth > 0)
                   ? cache.shards
                   : 0;
    }
    bool logs_requests() const { return http && !http->request_log.empty(); }
    /// Whether each request must end at the node where it began, for its RequestTracker.
    bool tracks_requests() const { return http && (http->top > 0 || workload.has_notes()); }

    /// Lists the policies, admission rules and the strategy of the run that are not built in.
    std::vector<const Registration*> registered_components() const;

    OriginChoice origin_choice() const;
    Shape shape() const;
    Legend legend() const;
};

/// The error for a spec that a strategy cannot run. It names the key that is to blame, but not
/// where that was set.
class Refusal : public InputError {
public:
    Refusal(std::string key, const std::string& cause, NodeId node = no_node)
        : InputError(cause), key_(std::move(key)), node_(node) {}

    const std::string& key() const { return key_; }

    /// The node that it concerns, which may have a value of its own for the key.
    NodeId node() const { return node_; }

private:
    std::string key_;
    NodeId node_;
};

}  // namespace cachenet
