#include "node/content_store.hpp"

namespace cachenet {

TieredCache::Presence ContentStore::request_at_tiers(Access access) {
    if (router_ == nullptr) return tiers_->request(access);
    access.object = router_->route(access.object);
    const TieredCache::Presence presence = tiers_->request(access);
    if (presence.is_pinned) router_->pin(access.object);
    return presence;
}

Time ContentStore::read(Context& here, std::size_t tier, Bytes size) const {
    return here.occupy(tier, tiers_->tiers()[tier].read.time_for(size));
}

void ContentStore::on_timer(Context& here, const Message& timer) {
    const auto [object, size, tier] = unpack<Demotion>(timer);
    offer_to_tiers(here, {{object, size}, here.now()}, tier);
    tiers_->release(object);
}

void ContentStore::offer_to_tiers(Context& here, const Access& access,
                                  std::optional<std::size_t> left) {
    const std::optional<TieredCache::Placement> placement = tiers_->offer(access, left);
    if (!placement) return;
    const auto number = static_cast<std::uint8_t>(placement->tier);
    const Tier& tier = tiers_->tiers()[number];
    for (const auto [object, size] : placement->victims) {
        const Time read_ends = read(here, number, size);
        here.set_timer(pack(Demotion{object, size, number}, read_ends, here.is_measured()), false);
    }
    here.occupy(number, tier.write.time_for(access.size));
}

}  // namespace cachenet
