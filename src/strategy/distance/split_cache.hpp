#pragma once

#include "analysis/distance_split.hpp"
#include "results/tally.hpp"
#include "strategy/request_counts.hpp"
#include "strategy/setting.hpp"

namespace cachenet {

/// A node's cache as one list for each distance at which it has an origin. It must not be asked for
/// the node's own objects.
class SplitCache final : public Cache {
public:
    SplitCache(const Setting& setting, NodeId node);

    /// Throws Refusal if the node cannot have one. Returns the bytes that it would take.
    static double check(const Setting& setting, NodeId node);
    /// The most hops from any requester to any origin, and at least 1.
    static std::uint32_t farthest(const Network& network);

    /// Under measured popularity, the first request of each epoch has the lists sized anew.
    void observe(const Message& request) override;
    Verdict lookup(Entry request) override { return list_of(request.object).lookup(request); }
    void insert_late(Entry entry, Buffer<ObjectId>* victims) override;
    bool holds(ObjectId object) override {
        return distance_of(object) > 0 && list_of(object).holds(object);
    }
    void insert(Entry entry) override;
    void prefetch(Messages requests) const override;
    void resize(std::uint64_t amount) override;
    std::vector<Entry> entries() override;
    Usage& usage() override { return usage_; }

    void report(Tally& tally, std::uint32_t farthest) const;

private:
    std::uint32_t distance_of(ObjectId object) const {
        return setting_.network.route(node_, origin_of_(object)).hops;
    }
    Cache& list_of(ObjectId object) const { return *lists_[distance_of(object) - 1]; }
    std::vector<DistantObjects> known_objects() const;
    std::vector<DistantObjects> counted_objects() const;
    std::vector<std::uint64_t> best_sizes() const;
    /// Runs `work` on a list, and takes its changes over into the whole cache's usage.
    void change(Cache& list, const auto& work);

    const Setting& setting_;
    NodeId node_;
    OriginChoice origin_of_;
    Capacity capacity_;
    std::vector<std::uint64_t> origins_;  // How many, by distance from 1.
    std::optional<RequestCounts> counts_;
    std::vector<std::uint64_t> sizes_;
    std::vector<std::unique_ptr<Cache>> lists_;  // Null for a distance without origins.
    Time epoch_end_;
    Usage usage_;
};

}  // namespace cachenet
