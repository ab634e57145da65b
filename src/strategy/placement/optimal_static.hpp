#pragma once

#include <mutex>

#include "strategy/on_path/on_path.hpp"
#include "strategy/on_path/rules.hpp"
#include "strategy/placement/greedy_placement.hpp"

namespace cachenet {

/// The best fixed placement that can be found for the demand. Every cache runs the policy "static"
/// on a list of its own.
class OptimalStatic final : public IndependentCaches {
public:
    using Node = OnPathNode<LeaveCopyEverywhere>;
    static constexpr Tiers tiers = Tiers::as_one_cache;
    static constexpr std::string_view own_policy = "static";

    explicit OptimalStatic(const RunSpec& spec) : IndependentCaches(spec, Reach::all_caches) {
        for (const NodeCache& cache : spec.caches.kinds()) {
            if (!cache.partition.empty())
                throw Refusal("cache.partition", "\"optimal-static\" divides each cache itself");
        }
    }

    Needs needs() const override { return {.shards_are_independent = true}; }
    Use use_of(NodeId /*node*/) const override { return {.capacity = true, .policy = false}; }

    Node node(NodeShard shard) const {
        const TopObjects listed = [objects = objects_at(shard.node)](std::uint64_t rank) {
            return rank < objects->size() ? std::optional((*objects)[rank]) : std::nullopt;
        };
        return {spec_, {}, shard, cache_for(shard, listed), miss_at(shard.node)};
    }

private:
    /// The placement is made when it is first needed, which merely checking a run never is.
    std::shared_ptr<const std::vector<Entry>> objects_at(NodeId node) const {
        const std::lock_guard lock(mutex_);
        if (placement_.empty()) placement_ = place_greedily(spec_);
        return placement_[node];
    }

    mutable std::mutex mutex_;
    mutable FixedPlacement placement_;
};

}  // namespace cachenet
