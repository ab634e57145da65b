#include "driver/timed/freshness.hpp"

#include "core/ttl.hpp"

namespace cachenet::timed {
namespace {

/// Either may be `never`.
Time later_by(Time time, Time span) {
    return time >= latest_time || span >= latest_time ? never : time + span;
}

bool starts_full(const RunSpec& spec, NodeId node) {
    const auto preloads = [](const NodeCache& cache) {
        return cache.policy.name != cost_aware_lfu &&
               policy_named(cache.policy.name).needs_top_objects;
    };
    // A strategy may fill one node by another's policy.
    return spec.caches[node].capacity.amount > 0 &&
           std::ranges::any_of(spec.caches.kinds(), preloads);
}

}  // namespace

Freshness::Freshness(const RunSpec& spec, NodeId id, AnyNode& node)
    : options_(spec.http.value()),
      rules_(spec.caches[id].freshness),
      node_(node),
      clock_(spec.workload.trace_start),
      is_timed_(spec.timed),
      is_preloaded_(starts_full(spec, id)) {}

Freshness::Copy* Freshness::find(ObjectId object, std::uint16_t ttl) {
    Copy* const known = copies_.find(object);
    if (known != nullptr || !is_preloaded_) return known;
    store(object, {{}, expiry_of(object, Time{0}, ttl), ttl, false, true});
    return copies_.find(object);
}

Freshness::State Freshness::state_of(const Copy* copy, Time now) const {
    if (copy == nullptr) return State::unknown;
    if (now < copy->expires) return State::fresh;
    return now < later_by(copy->expires, rules_.stale) ? State::stale : State::expired;
}

bool Freshness::serves_on_error(const Copy* copy, Time now) const {
    return copy != nullptr && now < later_by(copy->expires, rules_.stale_if_error);
}

Time Freshness::expiry_of(ObjectId object, Time born, std::uint16_t ttl) const {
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

Freshness::Copy Freshness::copy_of(ObjectId object, Version version, std::uint16_t ttl, Time asked,
                                   Time now) const {
    if (const Time* updated = updates_.size() > 0 ? updates_.find(object) : nullptr;
        updated != nullptr && *updated > std::max(asked, version.born))
        version.outdated = std::min(version.outdated, *updated);
    if (rules_.age == FreshnessRules::Age::ignored) version.born = now;
    if (rules_.age == FreshnessRules::Age::seconds)
        version.born = now - std::chrono::floor<std::chrono::seconds>(now - version.born);
    return {version, expiry_of(object, version.born, ttl), ttl, false, true};
}

bool Freshness::is_worth_storing(const Copy& copy, Time now) const {
    if (now < copy.expires) return true;
    return !rules_.refuses_stale && now < removal_of(copy) &&
           (rules_.revalidates || state_of(&copy, now) == State::stale ||
            serves_on_error(&copy, now));
}

void Freshness::store(ObjectId object, const Copy& copy) {
    if (copies_.size() >= next_sweep_) sweep();
    copies_[object] = copy;
    note_loss(object, Cause::evicted);
    if (removal_of(copy) == never) return;
    removals_.emplace(removal_of(copy), object);
    if (removals_.size() > 2 * next_sweep_) list_removals();
}

void Freshness::sweep() {
    std::size_t held = 0;
    copies_.keep_if([&](ObjectId object, Copy& copy) {
        const bool is_held = node_.keeps(object);
        held += is_held ? 1 : 0;
        return std::exchange(copy.is_new, false) || is_held;
    });
    next_sweep_ = copies_.size() + held / 2 + 256;
}

void Freshness::list_removals() {
    removals_ = {};
    copies_.for_each([&](ObjectId object, const Copy& copy) {
        if (removal_of(copy) != never) removals_.emplace(removal_of(copy), object);
    });
}

void Freshness::remove_due(Time now) {
    for (; !removals_.empty() && removals_.top().first <= now; removals_.pop()) {
        const auto [time, object] = removals_.top();
        const Copy* copy = copies_.find(object);
        if (copy != nullptr && removal_of(*copy) == time) discard(object, Cause::expired_and_gone);
    }
}

void Freshness::discard(ObjectId object, Cause cause) {
    if (node_.keeps(object)) note_loss(object, cause);
    node_.discard(object);
    // A copy that stays all the same must not pass for one from the start.
    if (copies_.find(object) != nullptr && !(is_preloaded_ && node_.keeps(object)))
        copies_.erase(object);
}

void Freshness::discard_all() {
    is_preloaded_ = false;
    std::vector<ObjectId> objects;
    copies_.for_each([&](ObjectId object, const Copy& /*copy*/) { objects.push_back(object); });
    std::ranges::sort(objects);  // The order of a table must not reach a policy.
    for (const ObjectId object : objects) discard(object, Cause::purged);
}

void Freshness::on_update(ObjectId object, UpdateDelivery delivery, Time now) {
    constexpr Time longest_way = std::chrono::seconds{10};
    const bool is_held = node_.keeps(object);
    Copy* const copy = is_held ? find(object, 0) : nullptr;
    if (delivery == UpdateDelivery::purge) {
        if (is_held) note_loss(object, Cause::purged);
        if (copies_.find(object) != nullptr) copies_.erase(object);
    } else if (copy != nullptr && delivery == UpdateDelivery::push) {
        store(object, copy_of(object, {now}, copy->ttl, now, now));
    } else if (copy != nullptr) {
        copy->version.outdated = std::min(copy->version.outdated, now);
    }
    if (!is_timed_) return;
    updates_[object] = now;
    if (updates_.size() < next_update_sweep_) return;
    updates_.keep_if([&](ObjectId /*object*/, Time time) { return now - time < longest_way; });
    next_update_sweep_ = 2 * updates_.size() + 256;
}

void Freshness::note_loss(ObjectId object, Cause cause) {
    if ((scramble(number_of(object)) & options_.sample_mask) == 0)
        history_[object] = static_cast<std::uint32_t>(cause);
}

Cause Freshness::cause_of_miss(ObjectId object) {
    static_assert(Cause::first == Cause{});
    if ((scramble(number_of(object)) & options_.sample_mask) != 0) return Cause::unknown;
    return static_cast<Cause>(
        std::exchange(history_[object], static_cast<std::uint32_t>(Cause::evicted)));
}

void Freshness::serialize(Archive& archive) {
    archive(is_preloaded_, copies_, next_sweep_, updates_, next_update_sweep_, history_);
    if (archive.is_reading()) list_removals();
}

}  // namespace cachenet::timed
