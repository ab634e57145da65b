#include "node/freshness.hpp"

#include "core/ttl.hpp"
#include "spec/costs.hpp"

namespace cachenet {
namespace {

/// Adds two times, either of which may be `never`.
Time later_by(Time time, Time span) {
    return time >= latest_time || span >= latest_time ? never : time + span;
}

bool starts_full(const RunSpec& spec, NodeId node) {
    // A strategy may fill one node by another's policy.
    return spec.caches[node].capacity.amount > 0 &&
           std::ranges::any_of(spec.caches.kinds(), &NodeCache::starts_full);
}

}  // namespace

Freshness::Freshness(const RunSpec& spec, NodeId node, Storage& storage)
    : options_(spec.http.value()),
      rules_(spec.caches[node].freshness),
      storage_(storage),
      clock_(spec.workload.trace_start),
      is_timed_(spec.timed),
      is_preloaded_(starts_full(spec, node)),
      stamps_(storage, expected_count(spec.workload, spec.caches[node].capacity)) {
    if (!rules_.counts_whole_seconds && (rules_.ttl || options_.ttls.size() == 1))
        usual_lifetime_ = expiry_by_rules({}, Time{0}, 0);
}

std::optional<Freshness::Copy> Freshness::peek(ObjectId object) const {
    const Stamp* stamp = stamps_.find(object);
    if (stamp == nullptr) return std::nullopt;
    return copy_of(object, stamps_.version_of(object, *stamp), stamp->ttl);
}

std::optional<Freshness::Copy> Freshness::find(ObjectId object, std::uint16_t ttl) {
    if (is_preloaded_ && !peek(object)) [[unlikely]]
        store(object, copy_of(object, {}, ttl), true);
    return peek(object);
}

bool Freshness::set_refreshing(ObjectId object, bool is_refreshing) {
    Stamp* stamp = stamps_.find(object);
    if (stamp == nullptr) return false;
    const bool was_refreshing = stamp->is_being_refreshed;
    stamp->is_being_refreshed = is_refreshing;
    return was_refreshing;
}

Freshness::State Freshness::state_of(const std::optional<Copy>& copy, Time now) const {
    if (!copy) return State::lost;
    if (is_fresh(*copy, now)) return State::fresh;
    return now < later_by(copy->expires, rules_.stale) ? State::stale : State::expired;
}

bool Freshness::serves_on_error(const std::optional<Copy>& copy, Time now) const {
    return copy && now < later_by(copy->expires, rules_.stale_if_error);
}

[[gnu::noinline]] Time Freshness::expiry_by_rules(ObjectId object, Time generated,
                                                  std::uint16_t ttl) const {
    constexpr Time second = std::chrono::seconds{1};
    const Time lifetime = std::min(
        rules_.ttl.value_or(unpack_ttl(ttl).value_or(options_.ttl_of(object))), rules_.max_ttl);
    if (rules_.counts_whole_seconds && lifetime > Time{0})
        generated += second - ((generated + clock_) % second + second) % second;
    return later_by(generated, lifetime);
}

Time Freshness::removal_of(const Copy& copy) const {
    return later_by(later_by(copy.expires, std::max(rules_.stale, rules_.stale_if_error)),
                    rules_.keep);
}

Time Freshness::inherited(Time generated, Time now) const {
    if (rules_.age == FreshnessRules::Age::exact) return generated;
    if (rules_.age == FreshnessRules::Age::ignored) return now;
    return now - std::chrono::floor<std::chrono::seconds>(now - generated);
}

Freshness::Copy Freshness::received(ObjectId object, Version version, std::uint16_t ttl, Time asked,
                                    Time now) const {
    if (const Time* updated = updates_.size() > 0 ? updates_.find(object) : nullptr;
        updated != nullptr && *updated > std::max(asked, version.generated))
        version.outdated = std::min(version.outdated, *updated);
    version.generated = inherited(version.generated, now);
    return copy_of(object, version, ttl);
}

bool Freshness::is_worth_storing(const Copy& copy, Time now) const {
    if (is_fresh(copy, now)) return true;
    return !rules_.refuses_stale && now < removal_of(copy) &&
           (rules_.revalidates || state_of(copy, now) == State::stale ||
            serves_on_error(copy, now));
}

void Freshness::store(ObjectId object, const Copy& copy, bool is_coming) {
    if (!stamps_.set(object, copy.version, copy.ttl, is_coming)) return;
    note_loss(object, Cause::evicted);
    if (rules_.keep == never || removal_of(copy) == never) return;
    removals_.push({removal_of(copy), object});
    if (removals_.size() > next_listing_) list_removals();
}

[[gnu::noinline]] void Freshness::list_removals() {
    const std::vector<ObjectId> objects = stamps_.objects();
    removals_ = {};
    for (const ObjectId object : objects) {
        if (const Time time = removal_of(peek(object).value()); time != never)
            removals_.push({time, object});
    }
    next_listing_ = 3 * objects.size() + 256;
}

void Freshness::prefetch_removals() const {
    Message hints[removals_prefetched];
    std::size_t count = 0;
    for (const auto& [time, object] : removals_.some_next(removals_prefetched))
        hints[count++].object = object;
    storage_.prefetch({hints, count});
}

[[gnu::noinline]] void Freshness::remove_due(Time now) {
    while (removals_.next_time() <= now) {
        if (removals_made_++ % removals_prefetched == 0) prefetch_removals();
        const auto [time, object] = removals_.pop();
        const std::optional<Copy> copy = peek(object);
        if (copy && removal_of(*copy) == time) discard(object, Cause::expired_and_gone);
    }
}

[[gnu::noinline]] void Freshness::discard(ObjectId object, Cause cause) {
    if (storage_.holds(object)) {
        note_loss(object, cause);
        storage_.erase(object);
        if (stamps_.are_in_entries()) return;
    }
    // A copy that stays all the same must not pass for one from the start.
    if (!is_preloaded_ || !storage_.holds(object)) stamps_.forget(object);
}

[[gnu::noinline]] void Freshness::discard_all() {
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
        if (is_held) note_loss(object, Cause::purged);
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

void Freshness::note_loss(ObjectId object, Cause cause) {
    if (is_sampled(object)) history_[object] = static_cast<std::uint32_t>(cause);
}

Cause Freshness::cause_of_miss(ObjectId object) {
    static_assert(Cause::first == Cause{});
    if (!is_sampled(object)) return Cause::unknown;
    return static_cast<Cause>(
        std::exchange(history_[object], static_cast<std::uint32_t>(Cause::evicted)));
}

void Freshness::serialize(Archive& archive) {
    archive(is_preloaded_, stamps_, updates_, next_update_sweep_, history_);
    if (archive.is_reading() && rules_.keep != never) list_removals();
}

}  // namespace cachenet
