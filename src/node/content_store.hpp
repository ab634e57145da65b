#pragma once

#include "cache/tiered_cache.hpp"
#include "node/node.hpp"

namespace cachenet {

/// A node's cache under either timing. It is looked up when a request arrives, and offered the
/// object when that passes.
///
/// Under timed links, each of its tiers reads and writes one object at a time. Contents change when
/// the policy decides, and a victim is offered to the other tiers when its read ends.
class ContentStore {
public:
    /// The timer for a victim's read. Its owner passes it to `on_timer`.
    struct Demotion {
        static constexpr Kind kind = 13;

        ObjectId object;
        Bytes size;
        std::uint8_t tier;
    };

    explicit ContentStore(std::unique_ptr<Cache> cache)
        : cache_(std::move(cache)), tiers_(dynamic_cast<TieredCache*>(cache_.get())) {}

    Cache& cache() const { return *cache_; }
    SingleCache* single() const { return dynamic_cast<SingleCache*>(cache_.get()); }
    TieredCache& tiers() const { return *tiers_; }

    /// The decision to serve, or else `on_miss`. Leaves in the memo whether it would take the
    /// object.
    Decision look_up(Context& here, Request& request, Decision on_miss) {
        if (tiers_ != nullptr && here.is_timed()) [[unlikely]]
            return look_up_tiers(here, request, on_miss);
        const Verdict verdict = cache_->lookup(request.access);
        request.memo.is_wanted = verdict == Verdict::wanted;
        return verdict == Verdict::hit ? Decision::serve() : on_miss;
    }

    /// After a miss: whether the object could ever be stored here.
    bool could_hold(const Request& request) const {
        return (request.memo.is_wanted && tiers_ == nullptr) || cache_->could_hold(request.access);
    }

    /// For each response. `admits()` says whether the strategy offers the object.
    void offer(Context& here, const Request& request, const auto& admits) {
        if (!request.memo.is_wanted) return;
        if (!here.is_timed()) return admits() ? cache_->insert(request.access) : void();
        const Access access{{request.access.object, request.access.size}, here.now()};
        if (tiers_ == nullptr)
            return here.may_store() && admits() ? cache_->insert_late(access, here.victims())
                                                : void();
        // After a hit too, as the object may have been evicted while its read waited.
        if (here.may_store() && admits()) offer_to_tiers(here, access, std::nullopt);
        tiers_->release(access.object);
    }

    void on_timer(Context& here, const Message& timer);

    /// The origin pushes a new version to each holder, which leaves the order as it is.
    void on_update(Context& here, NodeId node, Entry version) const {
        if (cache_->holds(version.object)) here.transfer(no_node, node, {version, here.now()});
    }

    void discard(ObjectId object) const {
        if (cache_->holds(object)) cache_->erase(object);
    }

    void serialize(Archive& archive) { archive(cache_); }

private:
    Decision look_up_tiers(Context& here, Request& request, Decision on_miss);
    void offer_to_tiers(Context& here, const Access& access, std::optional<std::size_t> left);

    std::unique_ptr<Cache> cache_;
    TieredCache* tiers_;  // The same, if it has tiers.
};

}  // namespace cachenet
