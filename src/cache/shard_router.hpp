#pragma once

#include "cache/index.hpp"
#include "cache/shards.hpp"

namespace cachenet {

/// The load balancer in front of a node's shards. It sends a request to its object's usual shard,
/// unless that is down or has more than its share of the load.
///
/// The cache behind it finds a shard by the hash of an id alone. So each object has a fixed
/// sequence of *aliases*, which begins with its own id, and is cached under the first alias whose
/// shard can take it. That is consistent hashing: the objects of a shard that is down spread evenly
/// over the others, no other object moves, and all move back. Copies that are left behind age out.
///
/// With a bound, a shard takes no more than that multiple of the mean load (Mirrokni, Thorup and
/// Zadimoghaddam, SODA 2018). The load is the count of recent lookups.
class ShardRouter final : public Cache {
public:
    /// A shard goes down or comes back.
    struct Change {
        Time time;
        std::uint32_t shard;
        bool comes_back;
        bool is_cold;
    };

    /// The changes must be in order of time, and leave a shard up. A bound of 0 is none.
    ShardRouter(std::unique_ptr<Cache> shards, std::uint32_t count, double bound,
                std::vector<Change> changes);

    Cache& shards() const { return *shards_; }

    /// Makes the changes that are due, and returns when the next one is. It calls `on_loss` for
    /// each copy that a shard has lost.
    Time advance_to(Time now, const std::function<void(ObjectId)>& on_loss);
    /// Chooses the shard for a request, and returns the object's alias there.
    ObjectId route(ObjectId object);
    /// Returns the alias at the shard that is in charge now, or that took the latest request.
    ObjectId alias_of(ObjectId object) const;

    /// Notes that a cache of tiers waits for the response to a request under this alias.
    void pin(ObjectId alias) { ++pins_[alias]; }
    /// Returns an alias of the object that is pinned, and takes one pin off it.
    ObjectId unpin(ObjectId object);

    Verdict lookup(const Access& request) override {
        return shards_->lookup({{route(request.object), request.size}, request.time});
    }
    void insert(const Access& access) override {
        shards_->insert({{alias_of(access.object), access.size}, access.time});
    }
    void insert_late(const Access& access, Buffer<Entry>* victims) override {
        shards_->insert_late({{alias_of(access.object), access.size}, access.time}, victims);
    }
    std::optional<Bytes> size_of(ObjectId object) override {
        return shards_->size_of(alias_of(object));
    }
    std::uint8_t tier_of(ObjectId object) const override {
        return shards_->tier_of(alias_of(object));
    }
    bool awaits(ObjectId object) const override { return shards_->awaits(alias_of(object)); }
    bool could_hold(Entry entry) override {
        return shards_->could_hold({alias_of(entry.object), entry.size});
    }
    /// Evicts the object's copies from all shards. There may be none.
    void erase(ObjectId object) override;
    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) override {
        shards_->for_each_entry(walk, visit);
    }
    Usage& usage() override { return shards_->usage(); }
    void serialize(Archive& archive) override {
        archive(shards_, made_changes_, is_down_, loads_, all_load_, spills_, next_sweep_, pins_,
                most_choices_);
    }

private:
    std::uint32_t shard_at(ObjectId object, std::uint32_t choice) const;
    /// Returns the first choice from this one on whose shard is up.
    std::uint32_t live_choice(ObjectId object, std::uint32_t choice) const;
    void count_load(std::uint32_t shard);
    void remember_spill(ObjectId object, std::uint32_t choice);

    std::unique_ptr<Cache> shards_;
    double bound_;
    std::vector<Change> changes_;
    std::uint64_t made_changes_ = 0;
    std::vector<std::uint8_t> is_down_;
    std::vector<std::uint64_t> loads_;
    std::uint64_t all_load_ = 0;
    Index<std::uint32_t> spills_;  // The choices of objects whose latest request was turned away.
    std::uint64_t next_sweep_ = 1024;
    Index<std::uint32_t> pins_;
    std::uint32_t most_choices_ = 0;  // No object has a copy under a later alias than this one.
};

}  // namespace cachenet
