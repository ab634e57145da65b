#pragma once

#include "cache/tiered_cache.hpp"
#include "strategy/ledger.hpp"
#include "strategy/timed/station.hpp"

namespace cachenet::timed {

/// A station whose cache has tiers, each of which reads and writes one object at a time. Contents
/// change when the policy decides; a victim is offered to the other tiers when its read ends.
class TieredStation : public Station {
public:
    TieredStation(const RunSpec& spec, District& district, EntityId entity,
                  std::unique_ptr<TieredCache> cache);

    void report(Tally& tally) override { ledger_.report(tally, *cache_); }

    void serialize(Archive& archive) override {
        Station::serialize(archive);
        archive(cache_, ledger_, devices_);
    }

protected:
    /// Whether the object is offered to the tiers.
    virtual bool admits(const Errand& /*errand*/) const { return true; }

    const Cache* cache() const override { return cache_.get(); }
    std::optional<Hit> look_up(Errand& errand) override;
    void deliver(const Errand& errand) override;
    void hear(const Message& message) override;

    std::unique_ptr<TieredCache> cache_;

private:
    void offer(Entry entry, std::optional<std::size_t> left, bool measured);
    Time work(std::size_t tier, Time length, bool measured);

    Ledger ledger_;
    std::vector<Server> devices_;
};

}  // namespace cachenet::timed
