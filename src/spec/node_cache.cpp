#include "spec/node_cache.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cache/class_filter.hpp"
#include "cache/future.hpp"
#include "cache/partitions.hpp"
#include "cache/shard_router.hpp"
#include "core/text.hpp"
#include "spec/costs.hpp"
#include "workload/top_objects.hpp"

namespace cachenet {
namespace {

std::optional<Bytes> one_size_of(const RunSpec& spec, NodeId node, const CacheRole& role) {
    const bool matters =
        role.expected.in_bytes() || role.divided || spec.caches[node].resized.compares;
    return matters ? spec.workload.one_size : 1;
}

std::shared_ptr<Future> future_of(const RunSpec& spec, NodeId node, std::uint32_t shard,
                                  bool is_divided) {
    const bool inserts_late =
        is_divided || spec.timed || spec.http || !spec.caches[node].tiers.empty();
    return spec.next_use_oracle->future_of(node, shard, inserts_late);
}

CacheConfig config_of_shard(CacheConfig config, const RunSpec& spec, NodeId node,
                            std::uint32_t shard, std::uint32_t shards) {
    if (config.future) config.future = future_of(spec, node, shard, false);
    config.capacity = part_for_shard(config.capacity, shard, shards);
    config.contents.expected = (config.contents.expected + shards - 1) / shards;
    config.contents.least_indexed /= shards;
    config.random = {spec.seed, Purpose::eviction, stream_of_shard(node, shard)};
    config.excludes = [=, excludes = config.excludes](ObjectId object) {
        return shard_of(object, shards) != shard || (excludes && excludes(object));
    };
    return config;
}

TopObjects top_objects_for(const RunSpec& spec, NodeId node, const CacheRole& role) {
    const Network& network = spec.network;
    const std::uint32_t shards = spec.caches[node].shards;
    Eligible eligible{role.divided || role.is_partition ? role.admitted
                                                        : spec.caches[node].admitted};
    if (role.most.in_bytes())
        eligible.largest =
            role.divided ? role.largest_piece : part_for_shard(role.most, 0, shards).amount;
    eligible.largest = std::min(eligible.largest, spec.caches[node].admission.largest);
    // The node's own objects and those of other shards are passed over, which takes a longer list.
    Capacity listed = role.most;
    if (listed.amount > 0 && (!network.has_one_origin() || shards > 1)) {
        const Wide usual =
            listed.weight(std::min<Bytes>(std::llround(spec.workload.mean_size), eligible.largest));
        listed.amount =
            std::min<Wide>(Wide{3} * listed.amount + usual * 100 * shards, Capacity::unlimited);
    }
    return top_objects_of(spec.workload,
                          role.own_users ? std::vector{node} : network.requesters_through(node),
                          spec.seed, listed, eligible);
}

bool has_tiers(const RunSpec& spec, NodeId node, const CacheRole& role) {
    return !spec.caches[node].tiers.empty() && role.most.amount > 0;
}

/// Returns the shards that the role stands for: one, or all `count` that the node has.
std::vector<TieredCache::Shard> shards_of(const RunSpec& spec, NodeId node, const CacheRole& role,
                                          const CacheConfig& whole, std::uint32_t count) {
    std::vector<TieredCache::Shard> shards;
    for (std::uint32_t shard = role.shard.value_or(0); shard <= role.shard.value_or(count - 1);
         ++shard)
        shards.push_back(
            {shard, count == 1 ? whole : config_of_shard(whole, spec, node, shard, count)});
    return shards;
}

}  // namespace

const PolicyInfo& policy_of(const RunSpec& spec, NodeId node, const CacheRole& role) {
    // Any policy will do for a cache that holds nothing, and for tiers that go by their costs.
    const std::string& name = spec.caches[node].policy.name;
    const PolicyInfo& policy =
        policy_named(role.most.amount == 0 || name == cost_aware_lfu ? "lru" : name);
    if (role.most.in_bytes() && !policy.takes_bytes) {
        throw Refusal(
            "cache.capacity",
            fmt::format("the policy {} has no meaning for a capacity in bytes, as {} has; "
                        "give a number of objects",
                        quote(policy.name), quote(spec.network.name_of(node))),
            node);
    }
    return policy;
}

CacheConfig config_of(const RunSpec& spec, NodeId node, const CacheRole& role) {
    const Workload& workload = spec.workload;
    const std::size_t expected = expected_count(workload, role.expected);
    // A processor's cache holds about 50,000 entries, and each node gets a share of those.
    const std::size_t share = 50'000 / spec.network.size();
    CacheConfig config{.policy = spec.caches[node].policy,
                       .capacity = role.expected,
                       .contents = {one_size_of(spec, node, role), expected, expected <= share,
                                    std::min<std::size_t>(share, 256)},
                       .random = {spec.seed, Purpose::eviction, node},
                       .resized = spec.caches[node].resized,
                       .sees_purges = spec.has_purges(),
                       .admission = spec.caches[node].admission,
                       .names_victims = role.names_victims};
    if (spec.next_use_oracle && policy_of(spec, node, role).needs_future)
        config.future = future_of(spec, node, 0, role.divided);
    if (policy_of(spec, node, role).needs_top_objects) {
        const Network& network = spec.network;
        config.top_objects =
            role.top_objects ? role.top_objects : top_objects_for(spec, node, role);
        if (!network.has_one_origin()) {
            config.excludes = [origin_of = spec.origin_choice(), &network, node](ObjectId object) {
                return network.origins()[origin_of(object)] == node;
            };
        }
    }
    return config;
}

void refuse_static(const RunSpec& spec, NodeId node, const std::string& reason) {
    const Capacity capacity = spec.caches[node].capacity;
    if (policy_of(spec, node, {capacity, capacity}).needs_top_objects)
        throw Refusal("cache.policy", reason, node);
}

std::unique_ptr<TieredCache> make_tiers(const RunSpec& spec, NodeId node, const CacheRole& role,
                                        TieredCache::Rule rule) {
    const NodeCache& cache = spec.caches[node];
    CacheConfig whole;
    whole.capacity = cache.capacity;
    whole.random = {spec.seed, Purpose::eviction, node};
    if (rule == TieredCache::Rule::cascade) whole = config_of(spec, node, role);
    whole.contents.one_size = spec.workload.one_size;  // A victim's read takes its time.
    return std::make_unique<TieredCache>(TieredCache::Config{
        cache.tiers, rule, spec.strategy.omega, cache.admitted, cache.shards,
        shards_of(spec, node, role, whole, cache.shards), cache.resized, cache.admission});
}

std::unique_ptr<Cache> make_cache(const RunSpec& spec, NodeId node, const CacheRole& role) {
    const NodeCache& cache = spec.caches[node];
    if (has_tiers(spec, node, role))
        return make_tiers(spec, node, role, TieredCache::rule_for(cache.policy.name));
    if (!cache.partition.empty() && !role.is_partition && role.most.amount > 0) {
        const std::vector<Capacity> expected = parts_by_class(role.expected, cache.partition);
        const std::vector<Capacity> most = parts_by_class(role.most, cache.partition);
        std::vector<std::unique_ptr<Cache>> parts;
        for (std::size_t i = 0; i < most.size(); ++i) {
            CacheRole own = role;
            own.expected = expected[i];
            own.most = most[i];
            own.admitted = {cache.admitted.bits & ClassSet::Bits{}.set(i)};
            own.is_partition = true;
            if (most[i].amount == 0) own.shard.reset();
            parts.push_back(make_cache(spec, node, own));
        }
        return join_partitions(std::move(parts), cache.partition, cache.resized);
    }
    const std::uint32_t count = role.most.amount > 0 ? cache.shards : 1;
    std::vector<std::unique_ptr<Cache>> shards;
    for (const auto& shard : shards_of(spec, node, role, config_of(spec, node, role), count))
        shards.push_back(policy_of(spec, node, role).make(shard.config));
    return admitting_only(cache.admitted, join_shards(std::move(shards), cache.resized));
}

std::unique_ptr<Cache> make_routed_cache(const RunSpec& spec, NodeId node, const CacheRole& role) {
    const NodeCache& own = spec.caches[node];
    std::unique_ptr<Cache> cache = make_cache(spec, node, role);
    if (own.shards == 1 || role.most.amount == 0) return cache;
    std::vector<ShardRouter::Change> changes;
    for (const Outage& outage : spec.outages) {
        if (outage.node != node || !outage.shard) continue;
        changes.push_back({outage.start, *outage.shard, false, outage.is_cold});
        changes.push_back({outage.end, *outage.shard, true, outage.is_cold});
    }
    if (changes.empty() && own.bounded_load == 0) return cache;
    std::ranges::stable_sort(changes, {}, [](const ShardRouter::Change& change) {
        return std::pair(change.time, !change.comes_back);
    });
    return std::make_unique<ShardRouter>(std::move(cache), own.shards, own.bounded_load,
                                         std::move(changes));
}

}  // namespace cachenet
