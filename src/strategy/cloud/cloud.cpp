#include "strategy/cloud/cloud.hpp"

#include <algorithm>

#include "strategy/cloud/utility.hpp"

namespace cachenet::cloud {
namespace {

std::vector<double> capabilities_of(const std::vector<Cloud::Peer>& peers) {
    std::vector<double> all;
    all.reserve(peers.size());
    for (const Cloud::Peer& peer : peers) all.push_back(peer.capability);
    return all;
}

}  // namespace

Cloud::Cloud(const Options& options, std::vector<Peer> peers, std::uint64_t key,
             bool may_have_updates)
    : options_(options),
      may_have_updates_(may_have_updates),
      rings_(options, capabilities_of(peers), key),
      first_rings_(rings_),
      alive_(~Members{0} >> (64 - peers.size())) {
    for (Peer& peer : peers) members_.push_back({std::move(peer)});
}

void Cloud::prefetch(Member user, const Message& message) const {
    if (alive_ == 0) return;
    members_[rings_.expect_contact(message.object)].records.prefetch(message.object);
    if (counts_updates()) updates_.prefetch(message.object);
    if (message.kind == Message::update) return;
    members_[user].peer.cache->prefetch({&message, 1});
    if (weighs_utility()) members_[user].requests.prefetch(message.object);
    if (weighs_space()) members_[user].last_used.prefetch(message.object);
}

Member Cloud::stand_in_for(Member member) const {
    if (is_alive(member)) return member;
    for (const Member other : members_[member].peer.nearest_first) {
        if (is_alive(other)) return other;
    }
    return nobody;
}

Verdict Cloud::request(Member member, const Access& access) {
    if (weighs_utility()) members_[member].requests.add(access.object);
    return look_up(member, access);
}

Verdict Cloud::look_up(Member member, const Access& access) {
    if (!is_alive(member)) return Verdict::unwanted;
    Cache& cache = cache_of(member);
    const bool was_held = members_[member].peer.resized.compares && cache.holds(access.object);
    const Verdict verdict = cache.lookup(access);
    if (was_held && verdict != Verdict::hit) note_gone(member, access.object);
    if (verdict == Verdict::hit && weighs_space())
        members_[member].last_used[access.object] = access.time;
    return verdict;
}

Member Cloud::nearest_holder(Member member, ObjectId document) {
    const Members holders = recorded(document);
    if (holders == 0) return nobody;
    for (const Member other : members_[member].peer.nearest_first) {
        if ((holders & only(other)) == 0) continue;
        if (!is_recovering() || cache_of(other).holds(document)) return other;
        record(document, other, false);
    }
    return nobody;
}

bool Cloud::is_worth_storing(Member member, ObjectId document) const {
    const State& state = members_[member];
    const Members holders = recorded(document);
    Prospect copy{state.requests.of(document), state.requests.mean_of_stored(),
                  updates_.of(document), std::popcount(holders), state.residence};
    for_each_member(holders, [&](Member holder) {
        copy.other_residence = std::max(copy.other_residence, members_[holder].residence);
    });
    return utility_of(copy, options_.weights) > options_.threshold;
}

bool Cloud::offer(Member member, const Access& access) {
    const ObjectId document = access.object;
    // Under timed links, much may have happened since the lookup.
    if (!is_alive(member)) return false;
    if (const std::optional<Bytes> held = cache_of(member).size_of(document);
        held && !members_[member].peer.resized.replaces(*held, access.size))
        return false;
    if (only_beacon_stores(access) && rings_.beacon_of(document) != member) return false;
    if (weighs_utility() && !is_worth_storing(member, document)) return false;

    State& state = members_[member];
    victims_.clear();
    cache_of(member).insert_late(access, &victims_);
    for (const Entry victim : victims_.view()) {
        if (weighs_space())
            state.residence = in_seconds(access.time - state.last_used[victim.object]);
        note_gone(member, victim.object);
    }
    if (const auto next = victims_.empty() ? std::nullopt : cache_of(member).next_victim()) {
        members_[rings_.beacon_of(*next)].records.prefetch(*next);
        if (weighs_utility()) state.requests.prefetch(*next);
        if (counts_updates()) updates_.prefetch(*next);
        if (weighs_space()) state.last_used.prefetch(*next);
    }
    ++state.stored;
    record(document, member, true);
    if (weighs_utility()) state.requests.set_stored(document, true);
    if (weighs_space()) state.last_used[document] = access.time;
    return true;
}

void Cloud::drop(Member member, ObjectId document) {
    if (!cache_of(member).holds(document)) return;
    cache_of(member).erase(document);
    if (is_alive(member)) note_gone(member, document);
}

void Cloud::note_gone(Member member, ObjectId document) {
    State& state = members_[member];
    --state.stored;
    record(document, member, false);
    if (weighs_utility()) state.requests.set_stored(document, false);
    if (weighs_space() && state.last_used.find(document)) state.last_used.erase(document);
}

Members Cloud::recorded(ObjectId document) const {
    const Members* holders =
        alive_ == 0 ? nullptr : members_[rings_.beacon_of(document)].records.find(document);
    return holders == nullptr ? 0 : *holders;
}

std::size_t Cloud::records() const {
    std::size_t count = 0;
    for (const State& state : members_) count += state.records.size();
    return count;
}

void Cloud::record(ObjectId document, Member member, bool holds) {
    Index<Members>& records = members_[rings_.beacon_of(document)].records;
    Members& holders = records[document];
    const bool was_held = holders != 0;
    holders = holds ? holders | only(member) : holders & ~only(member);
    if (counts_updates() && was_held != (holders != 0)) updates_.set_stored(document, !was_held);
    if (holders == 0) records.erase(document);
}

Cloud::Push Cloud::update(ObjectId document) {
    if (alive_ == 0) return {};
    const Member beacon = rings_.contact(document);
    if (counts_updates()) updates_.add(document);
    if (recovering_ & only(beacon)) {
        // A record from a replica may be out of date, and may name a member that has failed since.
        for_each_member(alive_ | recorded(document), [&](Member member) {
            record(document, member, is_alive(member) && cache_of(member).holds(document));
        });
    }
    return {beacon, recorded(document)};
}

void Cloud::announce_all() {
    std::vector<std::pair<ObjectId, Members>> old;
    for (const State& state : members_) {
        state.records.for_each(
            [&](ObjectId document, Members holders) { old.emplace_back(document, holders); });
    }
    for (const auto& one : old)
        for_each_member(one.second, [&](Member member) { record(one.first, member, false); });
    for_each_member(alive_, [&](Member member) {
        for (const Entry entry : cache_of(member).entries()) record(entry.object, member, true);
    });
}

void Cloud::end_cycle(int cycles) {
    if (std::exchange(recovering_, 0) != 0) announce_all();
    rings_.end_cycle();
    if (options_.is_dynamic) hand_over();
    updates_.halve(cycles);
    for (State& state : members_) {
        state.requests.halve(cycles);
        state.replica.clear();
        if (!state.peer.will_fail) continue;
        state.records.for_each([&](ObjectId document, Members holders) {
            state.replica.emplace_back(document, holders);
        });
    }
}

void Cloud::serialize(Archive& archive) {
    archive(rings_, alive_, recovering_, updates_);
    for (State& state : members_)
        archive(state.peer.cache, state.stored, state.records, state.replica, state.requests,
                state.last_used, state.residence);
}

void Cloud::hand_over() {
    for_each_member(alive_, [&](Member member) {
        std::vector<ObjectId> moved;
        members_[member].records.keep_if([&](ObjectId document, Members holders) {
            const Member beacon = rings_.beacon_of(document);
            if (beacon == member) return true;
            members_[beacon].records.insert(document, holders);
            moved.push_back(document);
            return false;
        });
        if (options_.placement != Options::Placement::beacon) return;
        std::sort(moved.begin(), moved.end());  // The order of a table must not reach a policy.
        for (const ObjectId document : moved) drop(member, document);
    });
}

void Cloud::recover(Member member) {
    if (is_alive(member)) return;
    alive_ |= only(member);
    rings_ = first_rings_;
    for (Member other = 0; other < members_.size(); ++other) {
        if (!is_alive(other)) rings_.remove(other);
    }
    State& state = members_[member];
    cache_of(member).resize(state.peer.capacity);
    for (const Entry entry : cache_of(member).entries()) {
        ++state.stored;
        if (weighs_utility()) state.requests.set_stored(entry.object, true);
    }
    hand_over();
    announce_all();
    recovering_ = 0;
}

void Cloud::fail(Member member, bool is_cold) {
    if ((alive_ & only(member)) == 0) return;
    State& state = members_[member];
    Index<Time> last_used = std::exchange(state.last_used, Index<Time>());
    for (const Entry entry : cache_of(member).entries()) note_gone(member, entry.object);
    if (is_cold) {
        cache_of(member).resize(0);
    } else {
        state.last_used = std::move(last_used);
    }
    if (counts_updates())
        state.records.for_each(
            [&](ObjectId document, Members) { updates_.set_stored(document, false); });
    state.records = Index<Members>();

    alive_ &= ~only(member);
    recovering_ = (recovering_ | rings_.remove(member)) & alive_;
    for (const auto& one : std::exchange(state.replica, {})) {
        for_each_member(one.second & alive_,
                        [&](Member holder) { record(one.first, holder, true); });
    }
}

}  // namespace cachenet::cloud
