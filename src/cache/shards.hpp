#pragma once

#include "cache/cache.hpp"

namespace cachenet {

/// A cache can be split evenly over servers, each with its own order, by a hash of the object.
inline constexpr std::uint32_t max_shards = 1024;

constexpr std::uint32_t shard_of(ObjectId object, std::uint32_t shards) {
    return static_cast<std::uint32_t>(scale_to(scramble(~number_of(object)), shards));
}

inline Capacity part_for_shard(Capacity whole, std::uint32_t shard, std::uint32_t shards) {
    return whole.is_unlimited() ? whole : whole.of((whole.amount + shards - 1 - shard) / shards);
}

/// A cache that is made of others, of which one is in charge of each object.
class CompositeCache : public Cache {
public:
    Verdict lookup(const Access& request) override {
        return compares_sizes_ ? lookup_with_changes(request)
                               : part_for(request.object).lookup(request);
    }
    void insert(const Access& entry) final;
    void insert_late(const Access& entry, Buffer<Entry>* victims) final;
    std::optional<Bytes> size_of(ObjectId object) override {
        return part_for(object).size_of(object);
    }
    bool could_hold(Entry entry) final { return part_for(entry.object).could_hold(entry); }
    void erase(ObjectId object) final;
    bool keep_stamps() final;
    Stamp* stamp_of(ObjectId object) override { return part_for(object).stamp_of(object); }
    void prefetch(Messages requests) const override;
    bool probe(ObjectId object) const override { return part_for(object).probe(object); }
    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) final;
    Usage& usage() final { return usage_; }
    void serialize(Archive& archive) override { archive(parts_, usage_); }

protected:
    explicit CompositeCache(const ResizeRule& rule) : compares_sizes_(rule.compares) {}

    virtual Cache& part_for(ObjectId object) const = 0;
    void resize_part(std::size_t part, std::uint64_t amount);

    std::vector<std::unique_ptr<Cache>> parts_;  ///< Null for one that is never in charge.
    Usage usage_;

private:
    /// Runs `work` on a part, and takes its changes over into the whole cache's usage.
    void change(Cache& part, const auto& work);
    Verdict lookup_with_changes(const Access& request);

    bool compares_sizes_;
};

/// All shards of a cache in one process.
std::unique_ptr<Cache> join_shards(std::vector<std::unique_ptr<Cache>> shards,
                                   const ResizeRule& rule = {});

}  // namespace cachenet
