#include "cache/tiered_cache.hpp"

#include "cache/future.hpp"
#include "cache/shards.hpp"

namespace cachenet {

TieredCache::Rule TieredCache::rule_for(std::string_view policy) {
    if (policy == "lru") return Rule::lru;
    if (policy == "random") return Rule::random;
    return policy == cost_aware_lfu ? Rule::cost_lfu : Rule::cascade;
}

TieredCache::TieredCache(Config config)
    : tiers_(std::move(config.tiers)),
      rule_(config.rule),
      omega_(config.omega),
      admitted_(config.admitted),
      resized_(config.resized),
      admission_(Admission::make(config.admission, config.shards.front().config.capacity,
                                 config.shards.front().config.random)),
      counts_(tiers_.size()),
      usage_{.tiers = counts_} {
    stacks_.reserve(config.shards.size());  // The tiers refer to their stack.
    for (Shard& shard : config.shards) {
        Stack& stack = stacks_.emplace_back(Stack{shard.config.random, shard.config.future});
        for (const Tier& tier : tiers_) {
            shard.config.capacity = part_for_shard(shard.config.capacity.of(tier.capacity),
                                                   shard.number, config.all_shards);
            add_tier(stack, shard.config);
        }
    }
}

void TieredCache::add_tier(Stack& stack, CacheConfig config) {
    stack.capacities.push_back(config.capacity);
    capacity_ = add_amounts(capacity_, config.capacity.amount);
    // The stack sees to these.
    config.resized = {};
    config.admission = {};
    config.names_victims = true;
    if (rule_ != Rule::cascade) {
        stack.caches.push_back(std::make_unique<ScoredCache>(
            config.capacity, [this](ObjectId object) { return records_.find(object)->score; },
            rule_ == Rule::random ? &stack.random : nullptr));
        return;
    }
    config.contents.expected =
        std::min<std::uint64_t>(config.contents.expected, config.capacity.amount);
    config.excludes = [this, excludes = config.excludes](ObjectId object) {
        return holds(object) || (excludes && excludes(object));
    };
    stack.caches.push_back(policy_named(config.policy.name).make(config));
    for (const Entry preloaded : stack.caches.back()->entries()) {
        records_[preloaded.object].tier = stack.caches.size();
        usage_.add(config.capacity.weight(preloaded.size), preloaded.size);
    }
}

TieredCache::Stack& TieredCache::stack_for(ObjectId object) {
    return stacks_[stacks_.size() == 1 ? 0 : shard_of(object, stacks_.size())];
}

TieredCache::Presence TieredCache::request(const Access& access) {
    if (tiers_.empty() || !admitted_.has(class_of(access.object))) return {};
    Record& record = records_[access.object];
    if (record.tier != 0 && resized_.compares &&
        usage_.outgrown.note(resized_, size_in(record, access.object), access.size))
        evict(access.object, record);
    const auto tier = record.tier == 0 ? std::nullopt : std::optional<std::size_t>(record.tier - 1);
    if (const auto& future = stack_for(access.object).future) future->see(access);
    if (admission_ && tier) admission_->on_hit(access, records_.size());
    const bool is_turned_away =
        !tier && admission_ &&
        !admission_->admits(access, {capacity_, records_.size(), rival_of(access)});
    if (is_turned_away || (rule_ == Rule::cascade && !tells_policy(access, tier))) {
        forget_if_idle(access.object, record);
        return {};
    }
    ++record.pins;
    if (rule_ == Rule::lru) set_score(access.object, record, ++clock_);
    if (rule_ == Rule::cost_lfu) set_score(access.object, record, record.score + 1);
    return {tier, true};
}

/// Who would leave the last tier, if that is full.
std::optional<ObjectId> TieredCache::rival_of(Entry entry) {
    Stack& stack = stack_for(entry.object);
    for (std::size_t tier = tiers_.size(); tier-- > 0;) {
        if (!stack.fits(tier, entry.size)) continue;
        const Capacity capacity = stack.capacities[tier];
        Cache& cache = *stack.caches[tier];
        const bool has_room = cache.usage().used + capacity.weight(entry.size) <= capacity.amount;
        return has_room ? std::nullopt : cache.next_victim();
    }
    return std::nullopt;
}

Bytes TieredCache::size_in(const Record& record, ObjectId object) {
    return stack_for(object).caches[record.tier - 1]->size_of(object).value_or(0);
}

void TieredCache::evict(ObjectId object, Record& record) {
    Stack& stack = stack_for(object);
    usage_.remove(stack.capacities[record.tier - 1].weight(size_in(record, object)));
    ++counts_[record.tier - 1].evictions;
    stack.caches[std::exchange(record.tier, 0) - 1]->erase(object);
}

void TieredCache::erase(ObjectId object) {
    Record& record = records_[object];
    evict(object, record);
    forget_if_idle(object, record);
}

/// A hit is for the policy of its tier to see, and a miss for that of the first which could take
/// the object. False if that declines.
bool TieredCache::tells_policy(const Access& access, std::optional<std::size_t> tier) {
    if (!tier) tier = choose_tier(access, 0, std::nullopt);
    return tier && stack_for(access.object).caches[*tier]->lookup(access) != Verdict::unwanted;
}

void TieredCache::release(ObjectId object) {
    Record& record = records_[object];
    --record.pins;
    forget_if_idle(object, record);
}

void TieredCache::add_score(ObjectId object, std::int64_t change) {
    Record& record = records_[object];
    set_score(object, record, record.score + change);
    forget_if_idle(object, record);
}

void TieredCache::set_score(ObjectId object, Record& record, std::uint64_t score) {
    record.score = score;
    if (record.tier != 0) stack_for(object).scored(record.tier - 1).set_score(object, score);
}

void TieredCache::forget_if_idle(ObjectId object, const Record& record) {
    const bool has_history = rule_ != Rule::lru && record.score > 0;
    if (record.tier == 0 && record.pins == 0 && !has_history) records_.erase(object);
}

std::optional<std::size_t> TieredCache::best_offer(Stack& stack, Bytes size, std::uint64_t score) {
    std::optional<std::size_t> best;
    double most = 0;
    for (std::size_t j = 0; j < tiers_.size(); ++j) {
        if (!stack.fits(j, size)) continue;
        const Tier& tier = tiers_[j];
        const ScoredCache::Displaced victims = stack.scored(j).displaced_by(size);
        const auto gain = static_cast<std::int64_t>(score - victims.sum);
        const double cost = tier.admit_cost + tier.evict_cost * static_cast<double>(victims.count);
        const double offer =
            tier.read_rate * score_unit_ * static_cast<double>(gain) - omega_ * cost;
        if (offer > most) {
            most = offer;
            best = j;
        }
    }
    return best;
}

std::optional<std::size_t> TieredCache::choose_tier(Entry entry, std::uint64_t score,
                                                    std::optional<std::size_t> left) {
    Stack& stack = stack_for(entry.object);
    if (rule_ == Rule::cost_lfu || rule_ == Rule::scored)
        return best_offer(stack, entry.size, score);
    if (rule_ == Rule::random) {
        if (left) return std::nullopt;
        const std::size_t j = stack.random.below(tiers_.size());
        return stack.fits(j, entry.size) ? std::optional(j) : std::nullopt;
    }
    for (std::size_t j = left ? *left + 1 : 0; j < tiers_.size(); ++j) {
        if (!stack.fits(j, entry.size)) continue;
        if (rule_ == Rule::cascade || !left) return j;
        const ScoredCache::Displaced victims = stack.scored(j).displaced_by(entry.size);
        if (victims.count == 0 || score > victims.highest) return j;
    }
    return std::nullopt;
}

std::optional<TieredCache::Placement> TieredCache::offer(const Access& access,
                                                         std::optional<std::size_t> left) {
    Record& record = records_[access.object];
    if (record.tier != 0 && resized_.replaces(size_in(record, access.object), access.size))
        evict(access.object, record);
    const std::optional<std::size_t> j =
        record.tier == 0 ? choose_tier(access, record.score, left) : std::nullopt;
    if (!j) return std::nullopt;
    Stack& stack = stack_for(access.object);
    victims_.clear();
    stack.caches[*j]->insert_late(access, &victims_);
    for (const Entry victim : victims_.view()) {
        Record& gone = *records_.find(victim.object);
        gone.tier = 0;
        ++gone.pins;
        usage_.remove(stack.capacities[*j].weight(victim.size));
    }
    record.tier = *j + 1;
    usage_.add(stack.capacities[*j].weight(access.size), access.size);
    if (admission_ && !left)
        admission_->on_insert(access.object, stack.capacities[*j].weight(access.size));
    counts_[*j] += {.insertions = 1, .evictions = victims_.size(), .written = access.size};
    return Placement{*j, victims_.view()};
}

Verdict TieredCache::lookup(const Access& access) {
    const auto [tier, is_pinned] = request(access);
    if (!is_pinned) return Verdict::unwanted;
    release(access.object);
    if (tier) ++counts_[*tier].hits;
    return tier ? Verdict::hit : Verdict::wanted;
}

void TieredCache::insert(const Access& access) {
    Record& record = records_[access.object];
    ++record.pins;
    if (rule_ == Rule::lru) set_score(access.object, record, ++clock_);
    on_the_move_.assign(1, {access, std::nullopt});
    for (std::size_t done = 0; done < on_the_move_.size();) {
        const auto [entry, left] = on_the_move_[done++];
        const std::optional<Placement> placement = offer({entry, access.time}, left);
        release(entry.object);
        if (!placement) continue;
        for (const Entry victim : placement->victims)
            on_the_move_.emplace_back(victim, placement->tier);
    }
}

void TieredCache::prefetch(Messages requests) const {
    for (const Message& request : requests) records_.prefetch(request.object);
}

std::optional<Bytes> TieredCache::size_of(ObjectId object) {
    const Record* record = records_.find(object);
    if (record == nullptr || record->tier == 0) return std::nullopt;
    return size_in(*record, object);
}

std::uint8_t TieredCache::tier_of(ObjectId object) const {
    const Record* record = records_.find(object);
    return record == nullptr || record->tier == 0 ? 0 : record->tier - 1;
}

bool TieredCache::could_hold(Entry entry) {
    const auto& tiers = stack_for(entry.object).caches;
    return admitted_.has(class_of(entry.object)) &&
           (!admission_ || admission_->allows(entry.size)) &&
           std::any_of(tiers.begin(), tiers.end(),
                       [&](const auto& tier) { return tier->could_hold(entry); });
}

void TieredCache::for_each_entry(Walk walk, const std::function<void(Entry)>& visit) {
    for (const Stack& stack : stacks_) {
        for (const auto& cache : stack.caches) {
            cache->for_each_entry(walk, visit);
        }
    }
}

void TieredCache::serialize(Archive& archive) {
    archive(score_unit_, clock_, records_, usage_, admission_);
    for (Stack& stack : stacks_) archive(stack.random, stack.caches);
}

}  // namespace cachenet
