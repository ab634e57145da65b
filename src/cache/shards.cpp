#include "cache/shards.hpp"

namespace cachenet {
namespace {

class ShardedCache final : public CompositeCache {
public:
    ShardedCache(std::vector<std::unique_ptr<Cache>> shards, const ResizeRule& rule)
        : CompositeCache(rule) {
        parts_ = std::move(shards);
        for (const auto& shard : parts_) usage_.used += shard->usage().used;
    }

    void resize(std::uint64_t amount) override {
        for (std::uint32_t shard = 0; shard < parts_.size(); ++shard)
            resize_part(shard, part_for_shard({amount}, shard, parts_.size()).amount);
    }

private:
    Cache& part_for(ObjectId object) const override {
        return *parts_[shard_of(object, parts_.size())];
    }
};

}  // namespace

void CompositeCache::change(Cache& part, const auto& work) {
    const Usage before = part.usage();
    work(part);
    const Usage& after = part.usage();
    usage_.used += after.used - before.used;
    usage_.peak = std::max(usage_.peak, usage_.used);
    usage_.insertions += after.insertions - before.insertions;
    usage_.written += after.written - before.written;
    usage_.evictions += after.evictions - before.evictions;
    usage_.outgrown.refetched += after.outgrown.refetched - before.outgrown.refetched;
    usage_.outgrown.overserved += after.outgrown.overserved - before.outgrown.overserved;
}

Verdict CompositeCache::lookup_with_changes(const Access& request) {
    Verdict verdict{};
    change(part_for(request.object), [&](Cache& part) { verdict = part.lookup(request); });
    return verdict;
}

void CompositeCache::insert(const Access& entry) {
    change(part_for(entry.object), [&](Cache& part) { part.insert(entry); });
}

void CompositeCache::insert_late(const Access& entry, Buffer<Entry>* victims) {
    change(part_for(entry.object), [&](Cache& part) { part.insert_late(entry, victims); });
}

void CompositeCache::erase(ObjectId object) {
    change(part_for(object), [&](Cache& part) { part.erase(object); });
}

bool CompositeCache::keep_stamps() {
    return std::ranges::all_of(parts_,
                               [](const auto& part) { return !part || part->keep_stamps(); });
}

void CompositeCache::resize_part(std::size_t part, std::uint64_t amount) {
    if (parts_[part]) change(*parts_[part], [&](Cache& one) { one.resize(amount); });
}

void CompositeCache::prefetch(Messages requests) const {
    for (const Message& request : requests) part_for(request.object).prefetch({&request, 1});
}

void CompositeCache::for_each_entry(Walk walk, const std::function<void(Entry)>& visit) {
    for (const auto& part : parts_) {
        if (part) part->for_each_entry(walk, visit);
    }
}

std::unique_ptr<Cache> join_shards(std::vector<std::unique_ptr<Cache>> shards,
                                   const ResizeRule& rule) {
    return shards.size() == 1 ? std::move(shards.front())
                              : std::make_unique<ShardedCache>(std::move(shards), rule);
}

}  // namespace cachenet
