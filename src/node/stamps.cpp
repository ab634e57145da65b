#include "node/stamps.hpp"

namespace cachenet {

std::vector<ObjectId> Stamps::objects() const {
    std::vector<ObjectId> all;
    table_.for_each([&](ObjectId object, const Stamp& /*stamp*/) { all.push_back(object); });
    if (!are_in_entries_) return all;
    storage_.for_each_entry(Walk::any, [&](Entry entry) {
        if (find(entry.object) != nullptr) all.push_back(entry.object);
    });
    return all;
}

bool Stamps::set_in_table(ObjectId object, Version version, std::uint16_t ttl, bool is_coming) {
    if (!is_coming && !storage_.holds(object)) return false;
    if (table_.size() >= next_sweep_) sweep_table();
    Stamp& stamp = table_[object];
    overwrite(stamp, object, version, ttl);
    stamp.is_new = true;
    return true;
}

Stamp* Stamps::find_in_table(ObjectId object) const {
    return const_cast<Stamp*>(table_.find(object));
}

Time Stamps::outdated_since(ObjectId object) const {
    return *outdated_.find(object);
}

void Stamps::forget_outdated(ObjectId object) {
    outdated_.erase(object);
}

void Stamps::outdate(ObjectId object, Time since) {
    find(object)->is_outdated = true;
    outdated_[object] = since;
    if (are_in_entries_ && outdated_.size() >= next_sweep_) sweep_outdated();
}

void Stamps::forget(ObjectId object) {
    Stamp* stamp = find(object);
    if (stamp == nullptr) return;
    if (stamp->is_outdated) outdated_.erase(object);
    if (are_in_entries_) {
        *stamp = {};
    } else {
        table_.erase(object);
    }
}

void Stamps::sweep_table() {
    std::vector<ObjectId> gone;
    table_.keep_if([&](ObjectId object, Stamp& stamp) {
        if (!stamp.is_new && !storage_.holds(object) && !storage_.awaits(object))
            gone.push_back(object);
        stamp.is_new = false;
        return true;
    });
    for (const ObjectId object : gone) forget(object);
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
    if (!are_in_entries_) return archive(table_, outdated_, next_sweep_);
    std::vector<ObjectId> all = archive.is_reading() ? std::vector<ObjectId>{} : objects();
    all.resize(archive.length(all.size()));
    for (ObjectId& object : all) {
        archive(object);
        Stamp of_evicted_copy;
        Stamp* stamp = storage_.stamp_of(object);
        archive(stamp != nullptr ? *stamp : of_evicted_copy);
    }
    archive(outdated_, next_sweep_);
}

}  // namespace cachenet
