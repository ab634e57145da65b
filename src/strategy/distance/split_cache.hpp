#pragma once

#include "analysis/distance_split.hpp"
#include "cache/shards.hpp"
#include "network/routes.hpp"
#include "recorder/recorder.hpp"
#include "strategy/epochs.hpp"
#include "strategy/request_counts.hpp"

namespace cachenet {

struct DistanceOptions : EpochOptions {
    void declare(Keys& keys) {
        EpochOptions::declare(keys);
        if (keys.spec().network.has_one_origin()) {
            keys.unused("strategy.popularity strategy.epoch",
                        "with one origin, a cache has one list");
        } else if (!measures_popularity) {
            keys.unused("strategy.epoch", "with known popularity, the lists keep their sizes");
        }
    }
};

/// A node's cache as one list for each distance at which it has an origin. It must not be asked for
/// the node's own objects.
class SplitCache final : public CompositeCache {
public:
    SplitCache(const RunSpec& spec, NodeId node);

    /// Under measured popularity, the first request of each epoch has the lists sized anew.
    Verdict lookup(const Access& request) override;
    void prefetch(Messages requests) const override {
        for (const Message& request : is_small_ ? Messages{} : requests) {
            if (distance_of(request.object) > 0) part_for(request.object).prefetch({&request, 1});
        }
    }
    bool probe(ObjectId object) const override {
        return !is_small_ && distance_of(object) > 0 && CompositeCache::probe(object);
    }
    Stamp* stamp_of(ObjectId object) override {
        return distance_of(object) > 0 ? CompositeCache::stamp_of(object) : nullptr;
    }
    std::optional<Bytes> size_of(ObjectId object) override {
        return distance_of(object) > 0 ? CompositeCache::size_of(object) : std::nullopt;
    }
    void resize(std::uint64_t amount) override;

    void report(Recorder& recorder, std::uint32_t farthest) const;

    void serialize(Archive& archive) override {
        CompositeCache::serialize(archive);
        archive(sizes_, epoch_end_);
        if (counts_) archive(*counts_);
    }

private:
    std::uint32_t distance_of(ObjectId object) const {
        return routes_.next_hop(node_, origin_of_(object)).hops;
    }
    Cache& part_for(ObjectId object) const override { return *parts_[distance_of(object) - 1]; }
    std::vector<DistantObjects> known_objects() const;
    std::vector<DistantObjects> counted_objects() const;
    std::vector<std::uint64_t> best_sizes() const;

    const RunSpec& spec_;
    Routes routes_;
    NodeId node_;
    OriginChoice origin_of_;
    Capacity capacity_;
    // A small cache stays in the processor's cache during a batch, so prefetching only costs time.
    bool is_small_;
    std::vector<std::uint64_t> origins_;  // How many origins lie at each distance, from 1.
    std::optional<RequestCounts> counts_;
    std::vector<std::uint64_t> sizes_;
    Time epoch_end_;
};

}  // namespace cachenet
