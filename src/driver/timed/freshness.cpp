#include "driver/timed/freshness.hpp"

#include "core/ttl.hpp"
#include "protocol/costs.hpp"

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
      is_preloaded_(starts_full(spec, id)),
      copies_(expected_count(spec.workload, spec.caches[id].capacity) + 32) {}

std::optional<Freshness::Copy> Freshness::peek(ObjectId object) const {
    const Stamp* stamp = copies_.find(object);
    if (stamp == nullptr) return std::nullopt;
    const auto born = std::bit_cast<Time>(stamp->born);
    return Copy{{born, stamp->is_outdated ? *outdated_.find(object) : never},
                expiry_of(object, born, stamp->ttl),
                stamp->ttl};
}

std::optional<Freshness::Copy> Freshness::find(ObjectId object, std::uint16_t ttl) {
    if (is_preloaded_ && !peek(object)) [[unlikely]]
        store(object, {{}, expiry_of(object, Time{0}, ttl), ttl});
    return peek(object);
}

bool Freshness::set_refreshing(ObjectId object, bool is_refreshing) {
    Stamp* stamp = copies_.find(object);
    return stamp != nullptr && std::exchange(stamp->is_being_refreshed, is_refreshing);
}

Freshness::State Freshness::state_of(const std::optional<Copy>& copy, Time now) const {
    if (!copy) return State::unknown;
    if (now < copy->expires) return State::fresh;
    return now < later_by(copy->expires, rules_.stale) ? State::stale : State::expired;
}

bool Freshness::serves_on_error(const std::optional<Copy>& copy, Time now) const {
    return copy && now < later_by(copy->expires, rules_.stale_if_error);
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
    return {version, expiry_of(object, version.born, ttl), ttl};
}

bool Freshness::is_worth_storing(const Copy& copy, Time now) const {
    if (now < copy.expires) return true;
    return !rules_.refuses_stale && now < removal_of(copy) &&
           (rules_.revalidates || state_of(copy, now) == State::stale ||
            serves_on_error(copy, now));
}

void Freshness::store(ObjectId object, const Copy& copy) {
    forget_victims();
    if (copies_.size() >= next_sweep_) [[unlikely]]
        sweep();
    Stamp& stamp = copies_[object];
    const bool is_outdated = copy.version.outdated != never;
    if (is_outdated) outdated_[object] = copy.version.outdated;
    if (stamp.is_outdated && !is_outdated) outdated_.erase(object);
    stamp = {std::bit_cast<decltype(stamp.born)>(copy.version.born), copy.ttl, false, is_outdated,
             true};
    note_loss(object, Cause::evicted);
    if (removal_of(copy) == never) return;
    removals_.emplace(removal_of(copy), object);
    if (removals_.size() > 2 * next_sweep_) list_removals();
}

void Freshness::forget(ObjectId object) {
    const Stamp* stamp = copies_.find(object);
    if (stamp == nullptr) return;
    if (stamp->is_outdated) outdated_.erase(object);
    copies_.erase(object);
}

/// Some at a time, which have been sent for from memory. One may have come back meanwhile.
void Freshness::forget_victims() {
    constexpr std::size_t together = 8;
    for (; victims_sent_for_ < victims_.size(); ++victims_sent_for_)
        prefetch(victims_.view()[victims_sent_for_].object);
    if (victims_.size() < 2 * together) return;
    const std::size_t due = victims_.size() - together;
    for (const Entry victim : victims_.view().first(due)) {
        if (!node_.keeps(victim.object)) forget(victim.object);
    }
    victims_.drop_front(due);
    victims_sent_for_ = together;
}

[[gnu::noinline]] void Freshness::sweep() {
    std::vector<Message> all;
    all.reserve(copies_.size());
    copies_.keep_if([&](ObjectId object, Stamp& stamp) {
        if (!stamp.is_new) all.push_back(make_request({}, {object}, 0, false));
        stamp.is_new = false;
        return true;
    });
    in_bursts(
        all.size(),
        [&](std::size_t i) {
            node_.prefetch({&all[i], 1});
        },
        [&](std::size_t i) {
            node_.probe({&all[i], 1});
        },
        [&](std::size_t i) {
            if (!node_.keeps(all[i].object)) forget(all[i].object);
        });
    next_sweep_ = copies_.size() * 3 / 2 + 256;
}

[[gnu::noinline]] void Freshness::list_removals() {
    removals_ = {};
    copies_.for_each([&](ObjectId object, const Stamp& /*stamp*/) {
        if (const Time time = removal_of(peek(object).value()); time != never)
            removals_.emplace(time, object);
    });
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
    if (!is_preloaded_ || !node_.keeps(object)) forget(object);
}

[[gnu::noinline]] void Freshness::discard_all() {
    is_preloaded_ = false;
    std::vector<ObjectId> objects;
    copies_.for_each([&](ObjectId object, const Stamp& /*stamp*/) { objects.push_back(object); });
    std::ranges::sort(objects);  // The order of a table must not reach a policy.
    for (const ObjectId object : objects) discard(object, Cause::purged);
}

void Freshness::on_update(ObjectId object, UpdateDelivery delivery, Time now) {
    constexpr Time longest_way = std::chrono::seconds{10};
    const bool is_held = node_.keeps(object);
    const std::optional<Copy> copy = is_held ? find(object, 0) : std::nullopt;
    if (delivery == UpdateDelivery::purge) {
        if (is_held) note_loss(object, Cause::purged);
        forget(object);
    } else if (copy && delivery == UpdateDelivery::push) {
        store(object, copy_of(object, {now}, copy->ttl, now, now));
    } else if (copy && copy->version.outdated == never) {
        copies_.find(object)->is_outdated = true;
        outdated_[object] = now;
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
    archive(is_preloaded_, copies_, outdated_, next_sweep_, updates_, next_update_sweep_, history_);
    if (archive.is_reading()) list_removals();
}

}  // namespace cachenet::timed
