#pragma once

#include <deque>

#include "cache/frequency_sketch.hpp"
#include "support/naive_policy.hpp"

namespace cachenet::test {

/// The policies that move objects between lists or mark them, as their papers word them, with
/// searches from end to end.
class NaiveLists final : public NaivePolicy {
public:
    /// Belady's policy needs all requests that are to come.
    NaiveLists(const CacheConfig& config, std::vector<ObjectId> future);

    bool lookup(Entry request) override;
    void insert(Entry entry, Usage& usage) override;
    void erase(ObjectId object, Usage& usage) override;
    void resize(std::uint64_t amount, Usage& usage) override;
    std::vector<Entry> entries() const override;

private:
    struct Item {
        Entry entry;
        std::uint32_t count = 0;
        double priority = 0;
    };
    using List = std::deque<Item>;  // The newest first.

    bool is(std::string_view policy) const { return policy_.name == policy; }
    std::uint64_t weight(const Item& item) const { return capacity_.weight(item.entry.size); }
    std::uint64_t sum(const List& list) const;
    std::uint64_t part(const char* key, std::uint32_t fallback) const;
    static std::optional<Item> take(List& list, ObjectId object);
    void move_last(std::size_t from, std::size_t to);
    void trim_ghosts(std::uint64_t newcomer);
    Item with_priority(Item item) const;

    ObjectId victim(const Item& newcomer);
    ObjectId victim_of_sieve();
    ObjectId victim_of_s3_fifo();
    ObjectId victim_of_arc(const Item& newcomer);
    ObjectId victim_of_w_tiny_lfu(const Item& newcomer);
    bool window_overflows(const Item& newcomer);

    PolicyOptions policy_;
    Capacity capacity_;
    std::vector<List> lists_;  // The lowest first.
    std::array<List, 2> ghosts_;
    std::optional<std::size_t> ghost_of_newcomer_;
    bool had_no_b1_ = false;
    double level_ = 0;  // ARC's p, or GDSF's clock.
    std::optional<ObjectId> hand_;
    FrequencySketch sketch_;
    std::vector<ObjectId> future_;
    std::size_t seen_ = 0;
};

}  // namespace cachenet::test
