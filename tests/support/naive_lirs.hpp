#pragma once

#include "support/naive_policy.hpp"

namespace cachenet::test {

/// LIRS with the stack and the queue of its paper. Both have their newest entry first.
class NaiveLirs final : public NaivePolicy {
public:
    explicit NaiveLirs(const CacheConfig& config)
        : capacity_(config.capacity), hir_share_(config.policy.value_or(entry_share, 1)) {}

    bool lookup(Entry request) override {
        const std::vector<Entry> all = entries();
        const auto held = std::ranges::find(all, request.object, &Entry::object);
        if (held == all.end()) {
            admits_last_miss_ = capacity_.weight(request.size) <= queue_room() || all.empty() ||
                                mean_weight() > static_cast<double>(queue_room());
            return false;
        }
        const bool was_in_stack = take_from_stack(request.object);
        std::erase(queue_, *held);
        push(*held, was_in_stack);
        return true;
    }

    bool admits(ObjectId /*object*/) const override { return admits_last_miss_; }

    void insert(Entry entry, Usage& usage) override {
        const bool was_in_stack = take_from_stack(entry.object);
        while (usage.used + capacity_.weight(entry.size) > capacity_.amount) {
            const Entry victim = entries().back();
            const auto item = std::ranges::find(stack_, victim, &Item::entry);
            if (item == stack_.end() || item->state == lir) {
                erase(victim.object, usage);
                continue;
            }
            item->state = evicted;
            queue_.pop_back();
            usage.remove(capacity_.weight(victim.size));
            limit_stack();
        }
        push(entry, was_in_stack || weight_of(lir) + capacity_.weight(entry.size) <= most_lir());
        usage.add(capacity_.weight(entry.size), entry.size);
    }

    void erase(ObjectId object, Usage& usage) override {
        const std::vector<Entry> all = entries();
        const Entry entry = *std::ranges::find(all, object, &Entry::object);
        usage.remove(capacity_.weight(entry.size));
        std::erase(queue_, entry);
        take_from_stack(object);
        prune();
    }

    void resize(std::uint64_t amount, Usage& usage) override {
        capacity_.amount = amount;
        while (usage.used > amount) erase(entries().back().object, usage);
        limit_stack();
    }

    std::vector<Entry> entries() const override {
        std::vector<Entry> all;
        for (const Item& item : stack_) {
            if (item.state == lir) all.push_back(item.entry);
        }
        all.insert(all.end(), queue_.begin(), queue_.end());
        return all;
    }

private:
    enum State { lir, hir, evicted };
    struct Item {
        Entry entry;
        State state;
    };

    std::uint64_t queue_room() const {
        return std::max<std::uint64_t>(capacity_.amount * hir_share_ / 100, 1);
    }
    double mean_weight() const {
        const std::vector<Entry> all = entries();
        double sum = 0;
        for (const Entry& entry : all) sum += static_cast<double>(capacity_.weight(entry.size));
        return all.empty() ? 0 : sum / static_cast<double>(all.size());
    }
    std::uint64_t most_lir() const {
        const auto for_hir = std::max(queue_room(), static_cast<std::uint64_t>(mean_weight()));
        return capacity_.amount > for_hir ? capacity_.amount - for_hir : 0;
    }
    std::uint64_t weight_of(State state) const {
        std::uint64_t sum = 0;
        for (const Item& item : stack_)
            sum += item.state == state ? capacity_.weight(item.entry.size) : 0;
        return sum;
    }
    bool take_from_stack(ObjectId object) {
        return std::erase_if(stack_, [=](const Item& one) { return one.entry.object == object; }) >
               0;
    }
    void prune() {
        while (!stack_.empty() && stack_.back().state != lir) stack_.pop_back();
    }
    void limit_stack() {
        while (weight_of(evicted) > capacity_.amount) {
            const auto oldest =
                std::ranges::find(stack_.rbegin(), stack_.rend(), evicted, &Item::state);
            stack_.erase(std::next(oldest).base());
        }
    }
    void push(Entry entry, bool is_lir) {
        stack_.insert(stack_.begin(), {entry, is_lir ? lir : hir});
        if (!is_lir) queue_.insert(queue_.begin(), entry);
        for (prune(); weight_of(lir) > most_lir(); prune()) {
            queue_.insert(queue_.begin(), stack_.back().entry);
            stack_.pop_back();
        }
    }

    Capacity capacity_;
    std::uint32_t hir_share_;
    bool admits_last_miss_ = true;
    std::vector<Item> stack_;
    std::vector<Entry> queue_;
};

}  // namespace cachenet::test
