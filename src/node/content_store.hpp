#pragma once

#include "cache/shard_router.hpp"
#include "cache/single_cache.hpp"
#include "cache/tiered_cache.hpp"
#include "node/freshness.hpp"
#include "node/protocol.hpp"

namespace cachenet {

/// A node's copies and their ages, under either timing. It is looked up when a request arrives, and
/// is offered the object when the response passes.
///
/// Under timed links, each of its tiers reads and writes one object at a time. Contents change when
/// the policy decides, and a victim is offered to the other tiers when its read ends.
class ContentStore {
public:
    /// The timer for the end of a victim's read. The server passes it to `on_timer`.
    struct Demotion {
        static constexpr Kind kind = 13;

        ObjectId object;
        Bytes size;
        std::uint8_t tier;
    };

    explicit ContentStore(std::unique_ptr<Storage> storage)
        : storage_(std::move(storage)),
          router_(dynamic_cast<ShardRouter*>(storage_.get())),
          tiers_(dynamic_cast<TieredCache*>(router_ != nullptr ? &router_->shards()
                                                               : storage_.get())) {}

    Storage& storage() const { return *storage_; }
    /// The storage must be a Cache for this, as for `look_up` and `offer`.
    Cache& cache() const { return static_cast<Cache&>(*storage_); }
    TieredCache& tiers() const { return *tiers_; }
    /// Returns null unless the node's shards can be down, or have a bounded load.
    ShardRouter* router() const { return router_; }

    /// Keeps the age of each copy from now on, as a run under HTTP's rules needs.
    void keep_ages(const RunSpec& spec, NodeId node) {
        freshness_ = std::make_unique<Freshness>(spec, node, *storage_);
    }
    Freshness& freshness() const { return *freshness_; }

    bool holds(ObjectId object) const { return storage_->holds(object); }
    void discard(ObjectId object) const {
        if (storage_->holds(object)) storage_->erase(object);
    }

    /// Returns the decision to serve, or else `on_miss`. Notes in the request whether the cache
    /// would take the object. An expired copy is a hit here; see `Freshness::state_of`.
    Decision look_up(Context& here, Request& request, Decision on_miss) {
        // The cache gets a copy, so that the compiler can keep the request itself in registers.
        const Access access = request.access.copy_by_fields();
        if (goes_tier_by_tier(here)) [[unlikely]] {
            const auto [tier, is_pinned] = request_at_tiers(access);
            request.is_wanted = is_pinned;
            if (!tier) return on_miss;
            return {.action = Decision::Action::serve,
                    .tier = static_cast<std::uint8_t>(*tier),
                    .ready = read(here, *tier, access.size)};
        }
        const Verdict verdict = cache().lookup(access);
        request.is_wanted = verdict == Verdict::wanted;
        return verdict == Verdict::hit ? Decision::serve() : on_miss;
    }

    /// Whether the object of a request that has missed could ever be stored here.
    bool could_hold(const Request& request) const {
        return (request.is_wanted && tiers_ == nullptr) || cache().could_hold(request.access);
    }

    /// Must be called for the response to each lookup. It stores the object if the cache wants it
    /// and `admits()` agrees.
    void offer(Context& here, const Request& request, const Response& response,
               const auto& admits) {
        if (!request.is_wanted) return;
        const bool is_offered = response.is_storable && admits();
        if (goes_tier_by_tier(here)) [[unlikely]] {
            // Tiers want the object of a hit too, as it may be evicted while its read waits.
            const ObjectId object =
                router_ != nullptr ? router_->unpin(request.access.object) : request.access.object;
            if (is_offered)
                offer_to_tiers(here, {{object, request.access.size}, here.now()}, std::nullopt);
            tiers_->release(object);
        } else if (is_offered && here.is_timed()) {
            cache().insert_late(request.access.with_time(here.now()));
        } else if (is_offered) {
            cache().insert(request.access.copy_by_fields());
        }
    }

    void on_timer(Context& here, const Message& timer);

private:
    /// Whether a hit may wait for its tier, or turn out to have expired. Where it cannot, a cache
    /// of tiers takes all steps in one call, and counts its own hits.
    bool goes_tier_by_tier(const Context& here) const {
        return tiers_ != nullptr && (here.is_timed() || freshness_);
    }
    TieredCache::Presence request_at_tiers(Access access);
    /// Queues a read at a tier, and returns when it ends.
    Time read(Context& here, std::size_t tier, Bytes size) const;
    void offer_to_tiers(Context& here, const Access& access, std::optional<std::size_t> left);

    std::unique_ptr<Storage> storage_;
    ShardRouter* router_;
    TieredCache* tiers_;  // This is the storage or what its router leads to, if that has tiers.
    std::unique_ptr<Freshness> freshness_;
};

/// The storage of a node that never holds anything.
class NoStorage final : public Storage {
public:
    bool holds(ObjectId /*object*/) override { return false; }
    void erase(ObjectId /*object*/) override {}
    Usage& usage() override { return usage_; }
    void serialize(Archive& /*archive*/) override {}

private:
    Usage usage_;
};

/// The storage of a node whose cache belongs to a directory that peers share. A subclass erases and
/// saves the copies by way of that directory.
class ListedCache : public Storage {
public:
    /// The cache must outlive it.
    explicit ListedCache(Cache& cache) : cache_(cache) {}

    bool holds(ObjectId object) final { return cache_.holds(object); }
    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) final {
        cache_.for_each_entry(walk, visit);
    }
    bool keep_stamps() final { return cache_.keep_stamps(); }
    Stamp* stamp_of(ObjectId object) final { return cache_.stamp_of(object); }
    Usage& usage() final { return cache_.usage(); }

protected:
    Cache& cache_;
};

}  // namespace cachenet
