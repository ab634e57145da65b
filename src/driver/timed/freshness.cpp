#include "driver/timed/freshness.hpp"

#include "core/ttl.hpp"
#include "spec/costs.hpp"

namespace cachenet::timed {
namespace {

/// Either may be `never`.
Time later_by(Time time, Time span) {
    return time >= latest_time || span >= latest_time ? never : time + span;
}

bool starts_full(const RunSpec& spec, NodeId node) {
    // A strategy may fill one node by another's policy.
    return spec.caches[node].capacity.amount > 0 &&
           std::ranges::any_of(spec.caches.kinds(), &NodeCache::starts_full);
}

}  // namespace

Freshness::Freshness(const RunSpec& spec, NodeId id, AnyNode& node)
    : options_(spec.http.value()),
      rules_(spec.caches[id].freshness),
      node_(node),
      clock_(spec.workload.trace_start),
      is_timed_(spec.timed),
      is_preloaded_(starts_full(spec, id)),
      stamps_(node, expected_count(spec.workload, spec.caches[id].capacity)) {
    if (!rules_.counts_whole_seconds && (rules_.ttl || options_.ttls.size() == 1))
        usual_lifetime_ = expiry_by_rules({}, Time{0}, 0);
}

std::optional<Freshness::Copy> Freshness::peek(ObjectId object) const {
    const Stamp* stamp = stamps_.find(object);
    if (stamp == nullptr) return std::nullopt;
    return Copy{stamps_.version_of(object, *stamp), expiry_of(object, stamp->born(), stamp->ttl),
                stamp->ttl};
}

std::optional<Freshness::Copy> Freshness::find(ObjectId object, std::uint16_t ttl) {
    if (is_preloaded_ && !peek(object)) [[unlikely]]
        store(object, {{}, expiry_of(object, Time{0}, ttl), ttl}, true);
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
    if (!copy) return State::unknown;
    if (now < copy->expires) return State::fresh;
    return now < later_by(copy->expires, rules_.stale) ? State::stale : State::expired;
}

bool Freshness::serves_on_error(const std::optional<Copy>& copy, Time now) const {
    return copy && now < later_by(copy->expires, rules_.stale_if_error);
}

[[gnu::noinline]] Time Freshness::expiry_by_rules(ObjectId object, Time born,
                                                  std::uint16_t ttl) const {
    constexpr Time second = std::chrono::seconds{1};
    const Time lifetime = std::min(
        rules_.ttl.value_or(unpack_ttl(ttl).value_or(options_.ttl_of(object))), rules_.max_ttl);
    if (rules_.counts_whole_seconds && lifetime > Time{0})
        born += second - ((born + clock_) % second + second) % second;
    return later_by(born, lifetime);
}

Time Freshness::removal_of(const Copy& copy) const {
    return later_by(later_by(copy.expires, std::max(rules_.stale, rules_.stale_if_error)),
                    rules_.keep);
}

Time Freshness::birth_here(Time born, Time now) const {
    if (rules_.age == FreshnessRules::Age::exact) return born;
    if (rules_.age == FreshnessRules::Age::ignored) return now;
    return now - std::chrono::floor<std::chrono::seconds>(now - born);
}

Freshness::Copy Freshness::copy_of(ObjectId object, Version version, std::uint16_t ttl, Time asked,
                                   Time now) const {
    if (const Time* updated = updates_.size() > 0 ? updates_.find(object) : nullptr;
        updated != nullptr && *updated > std::max(asked, version.born))
        version.outdated = std::min(version.outdated, *updated);
    version.born = birth_here(version.born, now);
    return {version, expiry_of(object, version.born, ttl), ttl};
}

bool Freshness::is_worth_storing(const Copy& copy, Time now) const {
    if (now < copy.expires) return true;
    return !rules_.refuses_stale && now < removal_of(copy) &&
           (rules_.revalidates || state_of(copy, now) == State::stale ||
            serves_on_error(copy, now));
}

void Freshness::store(ObjectId object, const Copy& copy, bool is_coming) {
    if (!stamps_.set(object, copy.version, copy.ttl, is_coming)) return;
    note_loss(object, Cause::evicted);
    if (rules_.keep == never || removal_of(copy) == never) return;
    removals_.emplace(removal_of(copy), object);
    if (removals_.size() > next_listing_) list_removals();
}

[[gnu::noinline]] void Freshness::list_removals() {
    removals_ = {};
    const std::vector<ObjectId> objects = stamps_.objects();
    for (const ObjectId object : objects) {
        if (const Time time = removal_of(peek(object).value()); time != never)
            removals_.emplace(time, object);
    }
    next_listing_ = 3 * objects.size() + 256;
}

[[gnu::noinline]] void Freshness::remove_due(Time now) {
    for (; !removals_.empty() && removals_.top().first <= now; removals_.pop()) {
        const auto [time, object] = removals_.top();
        const std::optional<Copy> copy = peek(object);
        if (copy && removal_of(*copy) == time) discard(object, Cause::expired_and_gone);
    }
}

[[gnu::noinline]] void Freshness::discard(ObjectId object, Cause cause) {
    if (node_.keeps(object)) note_loss(object, cause);
    node_.discard(object);
    // A copy that stays all the same must not pass for one from the start.
    if (!is_preloaded_ || !node_.keeps(object)) stamps_.forget(object);
}

[[gnu::noinline]] void Freshness::discard_all() {
    is_preloaded_ = false;
    std::vector<ObjectId> objects = stamps_.objects();
    std::ranges::sort(objects);  // The order of a table must not reach a policy.
    for (const ObjectId object : objects) discard(object, Cause::purged);
}

void Freshness::on_update(ObjectId object, UpdateDelivery delivery, Time now) {
    constexpr Time longest_way = std::chrono::seconds{10};
    const bool is_held = node_.keeps(object);
    const std::optional<Copy> copy = is_held ? find(object, 0) : std::nullopt;
    if (delivery == UpdateDelivery::purge) {
        if (is_held) note_loss(object, Cause::purged);
        stamps_.forget(object);
    } else if (copy && delivery == UpdateDelivery::push) {
        store(object, copy_of(object, {now}, copy->ttl, now, now));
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

}  // namespace cachenet::timed
