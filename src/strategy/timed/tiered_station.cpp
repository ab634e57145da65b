#include "strategy/timed/tiered_station.hpp"

namespace cachenet::timed {

TieredStation::TieredStation(const RunSpec& spec, District& district, EntityId entity,
                             std::unique_ptr<TieredCache> cache)
    : Station(spec, district, entity),
      cache_(std::move(cache)),
      ledger_(spec, node_),
      devices_(cache_->tiers().size()) {}

std::optional<Station::Hit> TieredStation::look_up(Errand& errand) {
    const Message& request = errand.request;
    errand.is_wanted = !devices_.empty() &&
                       spec_.caches[node_].admitted.has(class_of(request.object) % max_classes);
    const std::optional<std::size_t> tier =
        errand.is_wanted ? cache_->request(request.object) : std::nullopt;
    if (!tier) return std::nullopt;
    return Hit{*tier,
               work(*tier, cache_->tiers()[*tier].read.time_for(request.size), request.measured)};
}

void TieredStation::deliver(const Errand& errand) {
    if (!errand.is_wanted) return;
    // After a hit too, as the object may have been evicted while its read waited.
    if (admits(errand)) offer(errand.request.entry(), std::nullopt, errand.request.measured);
    cache_->release(errand.request.object);
}

void TieredStation::hear(const Message& message) {
    offer(message.entry(), message.from, message.measured);
    cache_->release(message.object);
}

void TieredStation::offer(Entry entry, std::optional<std::size_t> left, bool measured) {
    std::optional<TieredCache::Placement> placement;
    ledger_.meter(turn().tally, cache_->usage(), measured,
                  [&] { placement = cache_->offer(entry, left); });
    if (!placement) return;
    const Tier& tier = cache_->tiers()[placement->tier];
    if (const std::optional<Entry> victim = placement->victim) {
        Message moves_on = make_request({}, *victim, node_, measured);
        moves_on.from = placement->tier;
        set_alarm(work(placement->tier, tier.read.time_for(victim->size), measured), moves_on);
    }
    work(placement->tier, tier.write.time_for(entry.size), measured);
}

Time TieredStation::work(std::size_t tier, Time length, bool measured) {
    Tally& tally = turn().tally;
    const Time end = devices_[tier].add_job(
        now(), length,
        measured ? &tally.tier_queues[node_ * tally.tiers_per_node + tier] : nullptr);
    check_queue(devices_[tier], [this, tier] { return name_of_tier(network_, node_, tier); });
    return end;
}

}  // namespace cachenet::timed
