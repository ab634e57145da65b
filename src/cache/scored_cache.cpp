#include "cache/scored_cache.hpp"

namespace cachenet {

void ScoredCache::set_score(ObjectId object, std::uint64_t score) {
    const Rank old = *residents_.find(object);
    residents_.set(object, {score, old.admission, old.size});
}

ScoredCache::Displaced ScoredCache::displaced_by(Bytes size) {
    Displaced all;
    const std::uint64_t needed = capacity_.weight(size);
    std::uint64_t free = room();
    if (free >= needed) return all;
    residents_.in_order([&](const auto& item) {
        all = {all.count + 1, all.sum + item.key.score, item.key.score};
        return (free += capacity_.weight(item.key.size)) < needed;
    });
    return all;
}

Verdict ScoredCache::lookup(const Access& request) {
    if (holds(request.object)) return Verdict::hit;
    return could_hold(request) ? Verdict::wanted : Verdict::unwanted;
}

void ScoredCache::erase(ObjectId object) {
    usage_.remove(capacity_.weight(residents_.find(object)->size));
    residents_.erase(object);
}

void ScoredCache::insert_late(const Access& access, Buffer<Entry>* victims) {
    if (lookup(access) != Verdict::wanted) return;
    const std::uint64_t weight = capacity_.weight(access.size);
    while (room() < weight) {
        const auto victim =
            residents_.items()[random_ != nullptr ? random_->below(residents_.size()) : 0];
        residents_.erase(victim.object);
        usage_.remove(capacity_.weight(victim.key.size));
        if (victims != nullptr) victims->push({victim.object, victim.key.size});
    }
    residents_.set(access.object, {scores_(access.object), ++admissions_, access.size});
    usage_.add(weight, access.size);
}

void ScoredCache::for_each_entry(Walk /*walk*/, const std::function<void(Entry)>& visit) {
    std::vector<Entry> all;
    residents_.in_order([&](const auto& item) {
        all.push_back({item.object, item.key.size});
        return true;
    });
    std::for_each(all.rbegin(), all.rend(), visit);
}

}  // namespace cachenet
