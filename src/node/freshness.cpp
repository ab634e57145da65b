#include "node/freshness.hpp"

#include "spec/costs.hpp"

namespace cachenet {
namespace {

bool starts_full(const RunSpec& spec, NodeId node) {
    // A strategy may fill one node by another's policy.
    return spec.caches[node].capacity.amount > 0 &&
           std::ranges::any_of(spec.caches.kinds(), &NodeCache::starts_full);
}

}  // namespace

Freshness::Freshness(const RunSpec& spec, NodeId node, Storage& storage)
    : options_(spec.http.value()),
      rules_(spec.caches[node].freshness),
      default_ttl_(spec.workload.traits.has_ttls ? rules_.default_ttl : never),
      storage_(storage),
      clock_(spec.workload.trace_start),
      is_timed_(spec.timed),
      is_preloaded_(starts_full(spec, node)),
      stamps_(storage, expected_count(spec.workload, spec.caches[node].capacity)) {
    if (!rules_.counts_whole_seconds && (rules_.ttl || options_.ttls.size() == 1))
        usual_lifetime_ = expiry_by_rules({}, Time{0}, 0);
}

void Freshness::stamp_preloaded(ObjectId object, std::uint16_t ttl) {
    if (!peek(object)) store(object, copy_of(object, {}, ttl), true);
}

bool Freshness::set_refreshing(ObjectId object, bool is_refreshing) {
    Stamp* stamp = stamps_.find(object);
    if (stamp == nullptr) return false;
    const bool was_refreshing = stamp->is_being_refreshed;
    stamp->is_being_refreshed = is_refreshing;
    return was_refreshing;
}

bool Freshness::serves_on_error(const std::optional<Copy>& copy, Time now) const {
    return copy && now < later_by(copy->expires, rules_.stale_if_error);
}

Time Freshness::expiry_by_rules(ObjectId object, Time generated, std::uint16_t ttl) const {
    constexpr Time second = std::chrono::seconds{1};
    const Time lifetime = lifetime_of(object, ttl);
    if (rules_.counts_whole_seconds && lifetime > Time{0})
        generated += second - ((generated + clock_) % second + second) % second;
    return later_by(generated, lifetime);
}

Time Freshness::removal_of(Time expires) const {
    return later_by(later_by(expires, std::max(rules_.stale, rules_.stale_if_error)), rules_.keep);
}

void Freshness::plan_removal(ObjectId object, Time expires) {
    const Time time = removal_of(expires);
    if (time == never) return;
    removals_.push({time, object});
    if (removals_.size() > next_listing_) list_removals();
}

void Freshness::list_removals() {
    const std::vector<ObjectId> objects = stamps_.objects();
    removals_ = {};
    for (const ObjectId object : objects) {
        if (const Time time = removal_of(peek(object).value().expires); time != never)
            removals_.push({time, object});
    }
    next_listing_ = 3 * objects.size() + 256;
}

bool Freshness::is_obsolete(const ScheduledRemoval& removal) const {
    const std::optional<Copy> copy = peek(removal.object);
    return !copy || removal_of(copy->expires) != removal.time;
}

/// A copy that comes back gets a removal of its own, so it does not need the erased one.
void Freshness::erase_removals_of_absent(std::vector<ScheduledRemoval>& removals) {
    // Where few copies are evicted before their time, the lookups would not pay.
    if (3 * std::exchange(obsolete_removals_, 0) < removals.size()) return;
    std::size_t kept = 0;
    in_bursts(
        removals.size(), [&](std::size_t i) { stamps_.prefetch(removals[i].object); },
        [&](std::size_t i) {
            removals[kept] = removals[i];
            kept += stamps_.may_have(removals[i].object) ? 1 : 0;
        });
    obsolete_removals_ = removals.size() - kept;
    removals.resize(kept);
}

/// Starts to fetch the index's buckets for two coming removals, and the entries for the two before.
void Freshness::prefetch_removals() const {
    const std::span<const ScheduledRemoval> coming = removals_.coming();
    if (coming.size() % 2 != 0 || coming.size() < 8) return;
    const ScheduledRemoval* const next = &coming.back();
    fetch_ahead(next - 7);
    stamps_.prefetch(next[-3].object);
    stamps_.prefetch(next[-2].object);
    storage_.probe(next[-1].object);
    storage_.probe(next[0].object);
}

void Freshness::remove_due(Time now) {
    while (removals_.next_time() <= now) {
        if (removals_.is_at_horizon()) [[unlikely]] {
            removals_.move_horizon([this](auto& passed) { erase_removals_of_absent(passed); });
            continue;
        }
        const ScheduledRemoval removal = removals_.pop();
        prefetch_removals();
        if (is_obsolete(removal)) {
            ++obsolete_removals_;
        } else {
            discard(removal.object, Cause::expired_and_gone);
        }
    }
}

Version Freshness::renew(ObjectId object, const Copy& copy, Time now) {
    const Version version{now, copy.version.outdated};
    store(object, copy_of(object, version, copy.ttl));
    return version;
}

void Freshness::discard(ObjectId object, Cause cause) {
    if (storage_.holds(object)) {
        note_next_cause(object, cause);
        storage_.erase(object);
        if (stamps_.are_in_entries()) return;
    }
    // A copy that stays all the same must not pass for one from the start.
    if (!is_preloaded_ || !storage_.holds(object)) stamps_.forget(object);
}

void Freshness::discard_all() {
    is_preloaded_ = false;
    std::vector<ObjectId> objects = stamps_.objects();
    std::ranges::sort(objects);  // The order of a table must not reach a policy.
    for (const ObjectId object : objects) discard(object, Cause::purged);
}

void Freshness::on_update(ObjectId object, UpdateDelivery delivery, Time now) {
    constexpr Time longest_way = std::chrono::seconds{10};
    const bool is_held = storage_.holds(object);
    const std::optional<Copy> copy = is_held ? find(object, 0) : std::nullopt;
    if (delivery == UpdateDelivery::purge) {
        if (is_held) note_next_cause(object, Cause::purged);
        stamps_.forget(object);
    } else if (copy && delivery == UpdateDelivery::push) {
        store(object, received(object, {now}, copy->ttl, now, now));
    } else if (copy && copy->version.outdated == never) {
        stamps_.outdate(object, now);
    }
    if (!is_timed_) return;
    updates_[object] = now;
    if (updates_.size() < next_update_sweep_) return;
    updates_.keep_if([&](ObjectId /*object*/, Time time) { return now - time < longest_way; });
    next_update_sweep_ = 2 * updates_.size() + 256;
}

void Freshness::set_history(ObjectId object, Cause cause) {
    history_[object] = static_cast<std::uint32_t>(cause);
}

void Freshness::serialize(Archive& archive) {
    archive(is_preloaded_, stamps_, updates_, next_update_sweep_, history_);
    if (archive.is_reading() && rules_.keep != never) list_removals();
}

}  // namespace cachenet
