#pragma once

#include "cache/cache.hpp"
#include "cache/ranked_set.hpp"

namespace cachenet {

/// A cache that evicts the object with the lowest score, and of equal ones the first admitted. Its
/// owner keeps the scores, since they outlast an object's stay.
class ScoredCache final : public Cache {
public:
    using Scores = std::function<std::uint64_t(ObjectId)>;

    /// What would have to go for a newcomer.
    struct Displaced {
        std::uint64_t count = 0;
        std::uint64_t sum = 0;  ///< Of their scores.
        std::uint64_t highest = 0;
    };

    /// With `random`, which must outlive it, victims are drawn instead.
    ScoredCache(Capacity capacity, Scores scores, RandomStream* random)
        : capacity_(capacity), scores_(std::move(scores)), random_(random) {}

    /// The object must be present.
    void set_score(ObjectId object, std::uint64_t score);
    Displaced displaced_by(Bytes size);

    Verdict lookup(const Access& request) override;
    void insert(const Access& access) override { insert_late(access, nullptr); }
    void insert_late(const Access& access, Buffer<Entry>* victims) override;
    std::optional<Bytes> size_of(ObjectId object) override {
        const Rank* rank = residents_.find(object);
        return rank == nullptr ? std::nullopt : std::optional(rank->size);
    }
    bool could_hold(Entry entry) override {
        return capacity_.weight(entry.size) <= capacity_.amount;
    }
    void erase(ObjectId object) override;
    void prefetch(Messages /*requests*/) const override {}
    bool probe(ObjectId object) const override { return residents_.find(object) != nullptr; }
    std::optional<ObjectId> next_victim() override {
        return residents_.empty() ? std::nullopt : std::optional(residents_.items().front().object);
    }
    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) override;
    Usage& usage() override { return usage_; }
    void serialize(Archive& archive) override { archive(residents_, admissions_, usage_); }

private:
    struct Rank {
        std::uint64_t score;
        std::uint64_t admission;
        Bytes size;

        auto operator<=>(const Rank&) const = default;
    };

    std::uint64_t room() const { return capacity_.amount - usage_.used; }

    Capacity capacity_;
    Scores scores_;
    RandomStream* random_;
    RankedSet<Rank> residents_;
    std::uint64_t admissions_ = 0;
    Usage usage_;
};

}  // namespace cachenet
