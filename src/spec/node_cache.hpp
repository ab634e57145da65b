#pragma once

#include "cache/tiered_cache.hpp"
#include "node/memory.hpp"

namespace cachenet {

/// What a node's cache is for, beyond the spec.
struct CacheRole {
    Capacity expected{};     ///< What it will hold when full.
    Capacity most{};         ///< What it could come to hold.
    bool divided = false;    ///< Whether its objects move, which takes their sizes.
    bool own_users = false;  ///< Whether it serves its own users alone, not the nodes below it too.
    std::optional<std::uint32_t> shard{};  ///< If it is to be just one of the node's shards.
    std::uint64_t largest_piece = 0;       ///< Of a divided one, at the start.
    ClassSet admitted{};                   ///< Of a divided one, or of a partition.
    bool is_partition = false;
};

/// What stands for the node in the random streams of one of its shards.
constexpr NodeId stream_of_shard(NodeId node, std::uint32_t shard) {
    static_assert(Network::max_nodes <= 1 << 21);
    return node | shard << 21;
}

/// The row of the node's policy. Throws Refusal if the policy has no meaning for its capacity.
const PolicyInfo& policy_of(const RunSpec& spec, NodeId node, const CacheRole& role);

CacheConfig config_of(const RunSpec& spec, NodeId node, const CacheRole& role);

/// With the node's tiers, which may be none.
std::unique_ptr<TieredCache> make_tiers(const RunSpec& spec, NodeId node, const CacheRole& role,
                                        TieredCache::Rule rule);
std::unique_ptr<Cache> make_cache(const RunSpec& spec, NodeId node, const CacheRole& role);

/// Whether `make_cache` gives a SingleCache.
bool is_single(const NodeCache& cache);

/// Of a cache that has long been full with so many objects, which have sizes.
double bytes_when_full(const PolicyOptions& options, double held);

/// The bytes that such a cache takes. It may come to hold `growth` times what is expected.
double memory_of(const RunSpec& spec, NodeId node, const CacheRole& role, Intake intake,
                 double growth = 1);

}  // namespace cachenet
