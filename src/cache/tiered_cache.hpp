#pragma once

#include "cache/scored_cache.hpp"

namespace cachenet {

/// A stack of caches, fastest first, with a rule that says which of them takes a newcomer or a
/// victim. It holds at most one copy of an object (Mutlu and Yeh, "Cost-aware joint caching and
/// forwarding in networks with heterogeneous cache resources").
///
/// Used as a plain Cache, its victims move on at once. A timed node takes the steps one by one.
class TieredCache final : public Cache {
public:
    enum class Rule : std::uint8_t {
        cascade,   ///< Each tier runs the node's policy, and its victims go to the next.
        lru,       ///< A victim enters the next tier in which it displaces only older objects.
        random,    ///< Any tier, and any victim, which is dropped.
        cost_lfu,  ///< The best offer, with the count of all requests as the score.
        scored,    ///< The best offer, with scores from `add_score`.
    };

    /// One of the servers that the node is split over. Each has a part of every tier.
    struct Shard {
        std::uint32_t number;
        CacheConfig config;  ///< Its tiers differ from this in their capacities.
    };

    struct Config {
        std::vector<Tier> tiers;
        Rule rule;
        double omega;  ///< Weighs costs against read rates.
        ClassSet admitted;
        std::uint32_t all_shards;
        std::vector<Shard> shards;  ///< All, or just one.
        ResizeRule resized{};
        AdmissionOptions admission{};
    };

    /// What came of a request.
    struct Presence {
        std::optional<std::size_t> tier;
        bool is_pinned;  ///< Whether the object may be offered, and must be released.
    };

    /// What came of an offer. The victims are valid until the next.
    struct Placement {
        std::size_t tier;
        std::span<const Entry> victims;
    };

    static Rule rule_for(std::string_view policy);

    explicit TieredCache(Config config);
    TieredCache(const TieredCache&) = delete;
    TieredCache& operator=(const TieredCache&) = delete;

    const std::vector<Tier>& tiers() const { return tiers_; }

    /// Notes a request. What the cache knows of a pinned object is kept until `release`.
    Presence request(const Access& access);
    void release(ObjectId object);
    /// Offers a pinned object, or with `left` a victim of that tier. Victims are pinned too.
    std::optional<Placement> offer(const Access& access, std::optional<std::size_t> left = {});

    void add_score(ObjectId object, std::int64_t change);
    /// What a score of 1 is worth at a read rate of 1.
    void set_score_unit(double unit) { score_unit_ = unit; }

    Verdict lookup(const Access& access) override;
    void insert(const Access& access) override;
    void insert_late(const Access& access, Buffer<Entry>* /*victims*/) override { insert(access); }
    std::optional<Bytes> size_of(ObjectId object) override;
    std::uint8_t tier_of(ObjectId object) const override;
    bool awaits(ObjectId object) const override {
        const Record* record = records_.find(object);
        return record != nullptr && record->pins > 0;
    }
    bool could_hold(Entry entry) override;
    void erase(ObjectId object) override;
    void prefetch(Messages requests) const override;
    bool probe(ObjectId object) const override {
        const Record* record = records_.find(object);
        return record != nullptr && record->tier != 0;
    }
    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) override;
    Usage& usage() override { return usage_; }
    void serialize(Archive& archive) override;

private:
    struct Record {
        std::uint64_t score;  // Under LRU, the number of the latest request.
        std::uint32_t pins;
        std::uint32_t tier;  // From 1; 0 if it is not cached.
    };

    struct Stack {
        RandomStream random;
        std::shared_ptr<Future> future;
        std::vector<std::unique_ptr<Cache>> caches{};
        std::vector<Capacity> capacities{};

        bool fits(std::size_t tier, Bytes size) const {
            return capacities[tier].weight(size) <= capacities[tier].amount;
        }
        /// Under any rule but `cascade`.
        ScoredCache& scored(std::size_t tier) { return static_cast<ScoredCache&>(*caches[tier]); }
    };

    void add_tier(Stack& stack, CacheConfig config);
    Stack& stack_for(ObjectId object);
    std::optional<ObjectId> rival_of(Entry entry);
    Bytes size_in(const Record& record, ObjectId object);
    void evict(ObjectId object, Record& record);
    bool tells_policy(const Access& access, std::optional<std::size_t> tier);
    std::optional<std::size_t> choose_tier(Entry entry, std::uint64_t score,
                                           std::optional<std::size_t> left);
    std::optional<std::size_t> best_offer(Stack& stack, Bytes size, std::uint64_t score);
    void set_score(ObjectId object, Record& record, std::uint64_t score);
    void forget_if_idle(ObjectId object, const Record& record);

    std::vector<Tier> tiers_;
    Rule rule_;
    double omega_;
    ClassSet admitted_;
    ResizeRule resized_;
    std::unique_ptr<Admission> admission_;
    std::uint64_t capacity_ = 0;  // Of all its tiers and shards.
    double score_unit_ = 1;
    std::vector<Stack> stacks_;  // By shard.
    Index<Record> records_;
    std::uint64_t clock_ = 0;
    std::vector<TierCounts> counts_;
    Usage usage_;
    Buffer<Entry> victims_;
    std::vector<std::pair<Entry, std::optional<std::size_t>>> on_the_move_;
};

}  // namespace cachenet
