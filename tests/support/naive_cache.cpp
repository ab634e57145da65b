#include "support/naive_cache.hpp"

#include <algorithm>

#include "cache/policies/climb.hpp"
#include "cache/policies/k_hit.hpp"

namespace cachenet::test {

NaiveCache::NaiveCache(const CacheConfig& config, const std::vector<ObjectId>& future)
    : config_(config), other_(make_naive_policy(config, future)) {
    for (std::uint32_t stage = 1; is("k-lru") && stage < config.policy[KHit::k]; ++stage) {
        lists_.emplace_back(CacheConfig{.capacity = config.capacity});
    }
    for (std::uint64_t rank = 0; is("static") && config.top_objects(rank); ++rank) {
        const Entry entry = *config.top_objects(rank);
        const std::uint64_t weight = config.capacity.weight(entry.size);
        if (weight > config.capacity.amount) continue;
        if (usage.used + weight > config.capacity.amount) break;
        order_.push_back({entry});
        usage.add(weight, entry.size);
    }
}

bool NaiveCache::serve(Entry request, bool offered) {
    const Verdict verdict = lookup(request);
    if (verdict == Verdict::wanted && offered) insert(request);
    return verdict == Verdict::hit;
}

Verdict NaiveCache::lookup(Entry request) {
    if (other_ && other_->lookup(request)) return Verdict::hit;
    if (is("k-hit")) note_recent(request.object);
    const bool passed = passes_name_lists(request);
    if (const std::size_t at = position_of(request.object); at < order_.size()) {
        if (is("lru") || is("k-lru")) recount(at, 0);
        if (is("lfu") || is("k-hit")) recount(at, order_[at].count + 1);
        if (is("climb") && at > 0) std::swap(order_[at], order_[at - 1]);
        return Verdict::hit;
    }
    const bool wanted = config_.capacity.weight(request.size) <= config_.capacity.amount &&
                        passed && !is("static") && (!other_ || other_->admits(request.object)) &&
                        (!is("k-hit") || std::count(recent_.begin(), recent_.end(),
                                                    request.object) >= config_.policy[KHit::k]) &&
                        (!is("climb") || ghost_climbs_in(request));
    return wanted ? Verdict::wanted : Verdict::unwanted;
}

void NaiveCache::insert(Entry entry) {
    if (other_) return other_->insert(entry, usage);
    const Capacity capacity = config_.capacity;
    std::size_t gap = order_.size();
    while (usage.used + capacity.weight(entry.size) > capacity.amount) {
        gap = order_.size() - 1;
        if (is("random")) {
            ObjectId& drawn = urn_[config_.random.below(urn_.size())];
            gap = position_of(drawn);
            drawn = urn_.back();
            urn_.pop_back();
        }
        if (is("climb") && !ghosts_.empty()) ghosts_.front() = order_[gap].entry.object;
        usage.remove(capacity.weight(order_[gap].entry.size));
        order_.erase(order_.begin() + gap);
    }
    usage.add(capacity.weight(entry.size), entry.size);
    order_.insert(order_.begin() + gap, {entry});
    if (is("random")) urn_.push_back(entry.object);
    if (is("random") || is("climb")) return;
    recount(gap, is("lfu") ? 1 : std::count(recent_.begin(), recent_.end(), entry.object));
}

std::optional<Bytes> NaiveCache::size_of(ObjectId object) const {
    const std::vector<Entry> all = entries();
    const auto found = std::ranges::find(all, object, &Entry::object);
    return found != all.end() ? std::optional(found->size) : std::nullopt;
}

void NaiveCache::resize(std::uint64_t amount) {
    other_->resize(config_.capacity.amount = amount, usage);
}

void NaiveCache::erase(ObjectId object) {
    if (other_) return other_->erase(object, usage);
    const auto resident = order_.begin() + position_of(object);
    usage.remove(config_.capacity.weight(resident->entry.size));
    order_.erase(resident);
    if (!is("random")) return;
    *std::find(urn_.begin(), urn_.end(), object) = urn_.back();
    urn_.pop_back();
}

std::vector<Entry> NaiveCache::entries() const {
    if (other_) return other_->entries();
    std::vector<Entry> all;
    all.reserve(order_.size());
    for (const Resident& resident : order_) all.push_back(resident.entry);
    return all;
}

std::size_t NaiveCache::position_of(ObjectId object) const {
    const auto is_it = [=](const Resident& one) { return one.entry.object == object; };
    return std::find_if(order_.begin(), order_.end(), is_it) - order_.begin();
}

/// Puts the resident on top of those that have this count.
void NaiveCache::recount(std::size_t position, std::uint64_t count) {
    const Resident moved{order_[position].entry, count};
    order_.erase(order_.begin() + position);
    const auto is_no_higher = [=](const Resident& one) { return one.count <= count; };
    order_.insert(std::find_if(order_.begin(), order_.end(), is_no_higher), moved);
}

void NaiveCache::note_recent(ObjectId object) {
    recent_.push_back(object);
    if (recent_.size() <= config_.policy[KHit::period]) return;
    const std::size_t at = position_of(recent_.front());
    if (at < order_.size()) recount(at, order_[at].count - 1);
    recent_.pop_front();
}

bool NaiveCache::passes_name_lists(Entry request) {
    bool held = true;
    for (NaiveCache& list : lists_) held = list.serve(request, held);
    return held;
}

bool NaiveCache::ghost_climbs_in(Entry request) {
    if (usage.used < config_.capacity.amount || config_.policy[Climb::ghost_places] == 0)
        return true;
    const auto ghost = std::find(ghosts_.begin(), ghosts_.end(), request.object);
    if (ghost == ghosts_.end()) {
        if (ghosts_.size() == config_.policy[Climb::ghost_places]) ghosts_.pop_back();
        ghosts_.push_back(request.object);
        return false;
    }
    if (ghost == ghosts_.begin()) return true;
    std::iter_swap(ghost, ghost - 1);
    return false;
}

}  // namespace cachenet::test
