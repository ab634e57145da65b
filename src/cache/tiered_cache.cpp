#include "cache/tiered_cache.hpp"

namespace cachenet {

std::optional<TieredCache::Rule> TieredCache::rule_named(std::string_view policy) {
    if (policy == "lru") return Rule::lru;
    if (policy == "fifo") return Rule::fifo;
    if (policy == "random") return Rule::random;
    if (policy == "cost-lfu") return Rule::cost_lfu;
    return std::nullopt;
}

TieredCache::TieredCache(std::vector<Tier> tiers, Rule rule, double omega, RandomStream random)
    : tiers_(std::move(tiers)),
      rule_(rule),
      omega_(omega),
      random_(random),
      residents_(tiers_.size()),
      counts_(tiers_.size()),
      usage_{.tiers = counts_} {}

std::optional<std::size_t> TieredCache::request(ObjectId object) {
    Record& record = records_[object];
    ++record.keepers;
    if (rule_ == Rule::lru) set_score(object, record, ++clock_);
    if (rule_ == Rule::cost_lfu) set_score(object, record, record.score + 1);
    return record.tier == 0 ? std::nullopt : std::optional<std::size_t>(record.tier - 1);
}

void TieredCache::release(ObjectId object) {
    Record& record = records_[object];
    --record.keepers;
    forget_if_idle(object, record);
}

void TieredCache::add_score(ObjectId object, std::int64_t change) {
    Record& record = records_[object];
    set_score(object, record, record.score + change);
    forget_if_idle(object, record);
}

void TieredCache::set_score(ObjectId object, Record& record, std::uint64_t score) {
    record.score = score;
    if (record.tier == 0) return;
    RankedSet<Rank>& tier = residents_[record.tier - 1];
    const Rank old = *tier.find(object);
    tier.set(object, {score, old.admission, old.size});
}

void TieredCache::forget_if_idle(ObjectId object, const Record& record) {
    const bool has_history = rule_ != Rule::lru && record.score > 0;
    if (record.tier == 0 && record.keepers == 0 && !has_history) records_.erase(object);
}

std::optional<std::size_t> TieredCache::best_offer(std::uint64_t score) const {
    std::optional<std::size_t> best;
    double most = 0;
    for (std::size_t j = 0; j < tiers_.size(); ++j) {
        const Tier& tier = tiers_[j];
        if (tier.capacity == 0) continue;
        const auto gain = static_cast<std::int64_t>(score - (is_full(j) ? least_score(j) : 0));
        const double cost = tier.admit_cost + (is_full(j) ? tier.evict_cost : 0);
        const double offer =
            tier.read_rate * score_unit_ * static_cast<double>(gain) - omega_ * cost;
        if (offer > most) {
            most = offer;
            best = j;
        }
    }
    return best;
}

std::optional<std::size_t> TieredCache::choose_tier(std::uint64_t score,
                                                    std::optional<std::size_t> left) {
    if (rule_ == Rule::cost_lfu || rule_ == Rule::scored) return best_offer(score);
    if (rule_ == Rule::random) {
        if (left || tiers_.empty()) return std::nullopt;
        const std::size_t j = random_.below(tiers_.size());
        return tiers_[j].capacity > 0 ? std::optional(j) : std::nullopt;
    }
    for (std::size_t j = left ? *left + 1 : 0; j < tiers_.size(); ++j) {
        if (tiers_[j].capacity == 0) continue;
        if (rule_ == Rule::fifo || !left || !is_full(j) || score > least_score(j)) return j;
    }
    return std::nullopt;
}

std::optional<TieredCache::Placement> TieredCache::offer(Entry entry,
                                                         std::optional<std::size_t> left) {
    Record& record = records_[entry.object];
    const std::optional<std::size_t> j =
        record.tier == 0 ? choose_tier(record.score, left) : std::nullopt;
    if (!j) return std::nullopt;
    RankedSet<Rank>& tier = residents_[*j];
    Placement placement{*j, std::nullopt};
    if (is_full(*j)) {
        const auto victim = tier.items()[rule_ == Rule::random ? random_.below(tier.size()) : 0];
        placement.victim = Entry{victim.object, victim.key.size};
        tier.erase(victim.object);
        Record& gone = *records_.find(victim.object);
        gone.tier = 0;
        ++gone.keepers;
        usage_.remove(1);
        ++counts_[*j].evictions;
    }
    record.tier = *j + 1;
    tier.set(entry.object, {record.score, ++clock_, entry.size});
    usage_.add(1);
    ++counts_[*j].insertions;
    return placement;
}

Verdict TieredCache::lookup(Entry entry) {
    const std::optional<std::size_t> tier = request(entry.object);
    release(entry.object);
    if (tier) ++counts_[*tier].hits;
    return tier ? Verdict::hit : Verdict::wanted;
}

void TieredCache::insert(Entry entry) {
    Record& record = records_[entry.object];
    ++record.keepers;
    if (rule_ == Rule::lru) set_score(entry.object, record, ++clock_);
    for (std::optional<std::size_t> left;;) {
        const std::optional<Placement> placement = offer(entry, left);
        release(entry.object);
        if (!placement || !placement->victim) return;
        entry = *placement->victim;
        left = placement->tier;
    }
}

void TieredCache::prefetch(Messages requests) const {
    for (const Message& request : requests) records_.prefetch(request.object);
}

bool TieredCache::holds(ObjectId object) {
    const Record* record = records_.find(object);
    return record != nullptr && record->tier != 0;
}

std::vector<Entry> TieredCache::entries() {
    std::vector<Entry> all;
    for (RankedSet<Rank>& tier : residents_) {
        const auto first = std::ssize(all);
        tier.in_order([&](const auto& item) {
            all.push_back({item.object});
            return true;
        });
        std::reverse(all.begin() + first, all.end());
    }
    return all;
}

}  // namespace cachenet
