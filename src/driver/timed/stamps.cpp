#include "driver/timed/stamps.hpp"

namespace cachenet::timed {

Stamps::Stamps(AnyNode& node, std::size_t expected)
    : node_(node), cache_(node.single_cache()), table_(expected + 32) {
    if (cache_) cache_->keep_stamps();
}

std::vector<ObjectId> Stamps::objects() const {
    std::vector<ObjectId> all;
    table_.for_each([&](ObjectId object, const Stamp& /*stamp*/) { all.push_back(object); });
    if (!cache_) return all;
    cache_->for_each_entry(Walk::any, [&](Entry entry) {
        if (find(entry.object) != nullptr) all.push_back(entry.object);
    });
    return all;
}

bool Stamps::set(ObjectId object, Version version, std::uint16_t ttl, bool is_coming) {
    Stamp* stamp = nullptr;
    if (cache_) {
        stamp = cache_->stamp_of(object);
    } else if (is_coming || node_.keeps(object)) {
        forget_victims();
        if (table_.size() >= next_sweep_) [[unlikely]]
            sweep_table();
        stamp = &table_[object];
    }
    if (stamp == nullptr) return false;
    if (stamp->is_outdated) outdated_.erase(object);
    stamp->set(version.born, ttl);
    stamp->is_new = !cache_;
    if (version.outdated != never) outdate(object, version.outdated);
    return true;
}

[[gnu::noinline]] void Stamps::outdate(ObjectId object, Time since) {
    find(object)->is_outdated = true;
    outdated_[object] = since;
    if (cache_ && outdated_.size() >= next_sweep_) sweep_outdated();
}

void Stamps::forget(ObjectId object) {
    Stamp* stamp = find(object);
    if (stamp == nullptr) return;
    if (stamp->is_outdated) outdated_.erase(object);
    cache_ ? void(*stamp = {}) : table_.erase(object);
}

/// Some at a time, which have been sent for from memory. One may have come back meanwhile.
void Stamps::forget_victims() {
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

[[gnu::noinline]] void Stamps::sweep_table() {
    std::vector<Message> all;
    all.reserve(table_.size());
    table_.keep_if([&](ObjectId object, Stamp& stamp) {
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
    next_sweep_ = table_.size() * 3 / 2 + 256;
}

void Stamps::sweep_outdated() {
    outdated_.keep_if([&](ObjectId object, Time /*since*/) {
        const Stamp* stamp = find(object);
        return stamp != nullptr && stamp->is_outdated;
    });
    next_sweep_ = 2 * outdated_.size() + 256;
}

void Stamps::serialize(Archive& archive) {
    if (!cache_) return archive(table_, outdated_, next_sweep_);
    std::vector<ObjectId> all = archive.is_reading() ? std::vector<ObjectId>{} : objects();
    all.resize(archive.length(all.size()));
    for (ObjectId& object : all) {
        archive(object);
        Stamp of_evicted;
        Stamp* stamp = cache_->stamp_of(object);
        archive(stamp != nullptr ? *stamp : of_evicted);
    }
    archive(outdated_, next_sweep_);
}

}  // namespace cachenet::timed
