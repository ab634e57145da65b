#pragma once

#include "cache/cache.hpp"
#include "cache/ranked_set.hpp"

namespace cachenet {

/// A cache of several tiers, fastest first, that holds at most one copy of an object (Mutlu and
/// Yeh, "Cost-aware joint caching and forwarding in networks with heterogeneous cache resources").
///
/// Used as a plain Cache, its victims move on at once. A timed node takes the steps one by one.
class TieredCache final : public Cache {
public:
    enum class Rule : std::uint8_t {
        lru,
        fifo,
        random,
        cost_lfu,  ///< By the best offer, with the count of all requests as the score.
        scored,    ///< By the best offer, with scores from `add_score`.
    };

    /// What came of an offer.
    struct Placement {
        std::size_t tier;
        std::optional<Entry> victim;
    };

    /// Nothing for a policy that cannot run over tiers.
    static std::optional<Rule> rule_named(std::string_view policy);
    static constexpr double bytes_per_object = 140;

    /// `omega` weighs costs against read rates.
    TieredCache(std::vector<Tier> tiers, Rule rule, double omega, RandomStream random);

    const std::vector<Tier>& tiers() const { return tiers_; }

    /// Notes a request, and returns the tier that holds its object. What the cache knows of the
    /// object is kept until `release`.
    std::optional<std::size_t> request(ObjectId object);
    void release(ObjectId object);
    /// Offers such an object, or with `left` the victim of that tier. A victim is kept likewise.
    std::optional<Placement> offer(Entry entry, std::optional<std::size_t> left = {});

    void add_score(ObjectId object, std::int64_t change);
    /// What a score of 1 is worth at a read rate of 1.
    void set_score_unit(double unit) { score_unit_ = unit; }

    Verdict lookup(Entry entry) override;
    void insert(Entry entry) override;
    void insert_late(Entry entry, Buffer<ObjectId>* /*victims*/) override { insert(entry); }
    bool holds(ObjectId object) override;
    void prefetch(Messages requests) const override;
    std::vector<Entry> entries() override;
    Usage& usage() override { return usage_; }

    void serialize(Archive& archive) override {
        archive(score_unit_, random_, records_, residents_, clock_, usage_);
    }

private:
    struct Record {
        std::uint64_t score;  // Under LRU, the number of the latest request.
        std::uint32_t keepers;
        std::uint32_t tier;  // From 1; 0 if it is not cached.
    };

    /// The victim has the least.
    struct Rank {
        std::uint64_t score;
        std::uint64_t admission;
        Bytes size;

        auto operator<=>(const Rank&) const = default;
    };

    bool is_full(std::size_t tier) const {
        return residents_[tier].size() >= tiers_[tier].capacity;
    }
    std::uint64_t least_score(std::size_t tier) const {
        return residents_[tier].items().front().key.score;
    }
    std::optional<std::size_t> choose_tier(std::uint64_t score, std::optional<std::size_t> left);
    std::optional<std::size_t> best_offer(std::uint64_t score) const;
    void set_score(ObjectId object, Record& record, std::uint64_t score);
    void forget_if_idle(ObjectId object, const Record& record);

    std::vector<Tier> tiers_;
    Rule rule_;
    double omega_;
    double score_unit_ = 1;
    RandomStream random_;
    Index<Record> records_;
    std::vector<RankedSet<Rank>> residents_;
    std::uint64_t clock_ = 0;
    std::vector<TierCounts> counts_;
    Usage usage_;
};

}  // namespace cachenet
