#include "cache/shard_router.hpp"

#include <cmath>
#include <numeric>

namespace cachenet {
namespace {

/// An alias keeps the object's class.
ObjectId alias_at(ObjectId object, std::uint32_t choice) {
    return ObjectId{number_of(object) ^ scramble(std::uint64_t{choice} << 32) >> (64 - rank_bits)};
}

}  // namespace

ShardRouter::ShardRouter(std::unique_ptr<Cache> shards, std::uint32_t count, double bound,
                         std::vector<Change> changes)
    : shards_(std::move(shards)),
      bound_(bound),
      changes_(std::move(changes)),
      is_down_(count),
      loads_(count) {}

Time ShardRouter::advance_to(Time now, const std::function<void(ObjectId)>& on_loss) {
    for (; made_changes_ < changes_.size(); ++made_changes_) {
        const Change& change = changes_[made_changes_];
        if (change.time > now) return change.time;
        is_down_[change.shard] = change.comes_back ? 0 : 1;
        // A shard that comes back takes its share of the coming load, and does not catch up.
        const std::uint64_t load =
            change.comes_back ? all_load_ / (std::ranges::count(is_down_, 0) - 1) : 0;
        all_load_ += load - std::exchange(loads_[change.shard], load);
        if (!change.comes_back || !change.is_cold) continue;
        std::vector<ObjectId> lost;
        shards_->for_each_entry(Walk::any, [&](Entry entry) {
            if (shard_at(entry.object, 0) == change.shard) lost.push_back(entry.object);
        });
        std::ranges::sort(lost);  // The order of a table must not reach a policy.
        for (const ObjectId object : lost) {
            on_loss(object);
            if (shards_->holds(object)) shards_->erase(object);
        }
    }
    return never;
}

std::uint32_t ShardRouter::shard_at(ObjectId object, std::uint32_t choice) const {
    return shard_of(alias_at(object, choice), is_down_.size());
}

std::uint32_t ShardRouter::live_choice(ObjectId object, std::uint32_t choice) const {
    while (is_down_[shard_at(object, choice)] != 0) ++choice;
    return choice;
}

ObjectId ShardRouter::alias_of(ObjectId object) const {
    const std::uint32_t* const spill = spills_.size() > 0 ? spills_.find(object) : nullptr;
    return alias_at(object, live_choice(object, spill != nullptr ? *spill : 0));
}

ObjectId ShardRouter::route(ObjectId object) {
    const std::uint32_t usual = live_choice(object, 0);
    std::uint32_t choice = usual;
    if (bound_ > 0) {
        const auto live = static_cast<double>(std::ranges::count(is_down_, 0));
        const double most = std::ceil(bound_ * static_cast<double>(all_load_ + 1) / live);
        while (static_cast<double>(loads_[shard_at(object, choice)]) >= most)
            choice = live_choice(object, choice + 1);
        count_load(shard_at(object, choice));
        if (choice != usual) remember_spill(object, choice);
        if (choice == usual && spills_.find(object) != nullptr) spills_.erase(object);
    }
    most_choices_ = std::max(most_choices_, choice);
    return alias_at(object, choice);
}

/// Halves all loads whenever a shard has had a thousand lookups on average. With fewer, chance
/// alone would often exceed the bound.
void ShardRouter::count_load(std::uint32_t shard) {
    ++loads_[shard];
    if (++all_load_ < 1000 * loads_.size()) return;
    for (std::uint64_t& load : loads_) load /= 2;
    all_load_ = std::reduce(loads_.begin(), loads_.end());
}

void ShardRouter::remember_spill(ObjectId object, std::uint32_t choice) {
    if (spills_.size() >= next_sweep_) {
        spills_.keep_if([&](ObjectId other, std::uint32_t its) {
            return shards_->holds(alias_at(other, its));
        });
        next_sweep_ = 2 * spills_.size() + 1024;
    }
    spills_[object] = choice;
}

ObjectId ShardRouter::unpin(ObjectId object) {
    std::uint32_t choice = 0;
    while (pins_.find(alias_at(object, choice)) == nullptr) ++choice;
    const ObjectId alias = alias_at(object, choice);
    if (--pins_[alias] == 0) pins_.erase(alias);
    return alias;
}

void ShardRouter::erase(ObjectId object) {
    for (std::uint32_t choice = 0; choice <= most_choices_; ++choice) {
        if (shards_->holds(alias_at(object, choice))) shards_->erase(alias_at(object, choice));
    }
}

}  // namespace cachenet
