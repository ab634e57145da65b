#pragma once

#include "cache/tiered_cache.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// How a strategy uses a node's cache. With the RunSpec, this says which cache to make.
struct CacheRole {
    Capacity expected{};     ///< What it will hold when full.
    Capacity most{};         ///< What it could come to hold.
    bool divided = false;    ///< Whether its objects move, which takes their sizes.
    bool own_users = false;  ///< Whether it serves its own users alone, not the nodes below it too.
    std::optional<std::uint32_t> shard{};  ///< This is set if it is just one of the node's shards.
    std::uint64_t largest_piece = 0;       ///< The largest piece of a divided cache at first.
    ClassSet admitted{};                   ///< The classes of a divided cache or a partition.
    bool is_partition = false;
    bool names_victims = false;  ///< Whether the strategy asks whom an insertion has evicted.
    TopObjects top_objects{};    ///< What "static" holds, if not the most popular objects.
};

/// Returns the id that stands for the node in the random streams of one of its shards.
constexpr NodeId stream_of_shard(NodeId node, std::uint32_t shard) {
    static_assert(Network::max_nodes <= 1 << 21);
    return node | shard << 21;
}

/// Returns the node's policy from the table of policies. Throws Refusal if the policy has no
/// meaning for the node's capacity.
const PolicyInfo& policy_of(const RunSpec& spec, NodeId node, const CacheRole& role);

/// Throws Refusal, with this reason, if the node's policy is "static".
void refuse_static(const RunSpec& spec, NodeId node, const std::string& reason);

CacheConfig config_of(const RunSpec& spec, NodeId node, const CacheRole& role);

/// Makes a cache of the node's tiers, which may be none.
std::unique_ptr<TieredCache> make_tiers(const RunSpec& spec, NodeId node, const CacheRole& role,
                                        TieredCache::Rule rule);
std::unique_ptr<Cache> make_cache(const RunSpec& spec, NodeId node, const CacheRole& role);
/// Makes a cache as `make_cache` does, behind a ShardRouter if the node needs one.
std::unique_ptr<Cache> make_routed_cache(const RunSpec& spec, NodeId node, const CacheRole& role);

}  // namespace cachenet
