#pragma once

#include <cmath>

#include "support/naive_policy.hpp"

namespace cachenet::test {

/// The policies that evict the worst of a sample, with the random numbers that the real ones draw.
/// It has LHD only as that is before it first learns.
class NaiveSampling final : public NaivePolicy {
public:
    NaiveSampling(const CacheConfig& config, std::vector<ObjectId> future)
        : name_(config.policy.name),
          capacity_(config.capacity),
          random_(config.random),
          future_(std::move(future)) {}

    bool lookup(Entry request) override {
        ++now_;
        const auto held = std::ranges::find(order_, request.object, &Entry::object);
        if (held == order_.end()) return false;
        const Entry entry = *held;
        order_.erase(held);
        order_.insert(admits(entry.object) ? order_.begin() : order_.end(), entry);
        note_request(item_of(entry.object));
        return true;
    }

    bool admits(ObjectId object) const override {
        return name_ != "belady-size" || next_use(object) < future_.size();
    }

    void insert(Entry entry, Usage& usage) override {
        while (usage.used + capacity_.weight(entry.size) > capacity_.amount) erase(victim(), usage);
        order_.insert(order_.begin(), entry);
        urn_.push_back({entry.object, capacity_.weight(entry.size)});
        note_request(urn_.back());
        usage.add(capacity_.weight(entry.size), entry.size);
        if (name_ != "lhd" || rank_of(urn_.back()) >= usual_victim_) return;
        if (poor_.size() == 8) poor_.erase(poor_.begin());
        poor_.push_back(entry.object);
    }

    void erase(ObjectId object, Usage& usage) override {
        usage.remove(item_of(object).weight);
        std::erase(poor_, object);
        order_.erase(std::ranges::find(order_, object, &Entry::object));
        std::swap(item_of(object), urn_.back());
        urn_.pop_back();
    }

    void resize(std::uint64_t amount, Usage& usage) override {
        capacity_.amount = amount;
        while (usage.used > amount) erase(order_.back().object, usage);
    }

    std::vector<Entry> entries() const override { return order_; }

private:
    struct Item {
        ObjectId object;
        std::uint64_t weight;
        std::vector<std::uint64_t> requests{};
        std::size_t next_use = 0;
        bool is_explorer = false;
    };

    Item& item_of(ObjectId object) { return *std::ranges::find(urn_, object, &Item::object); }
    std::size_t next_use(ObjectId object) const {
        return std::find(future_.begin() + now_, future_.end(), object) - future_.begin();
    }

    void note_request(Item& item) {
        item.requests.push_back(now_);
        if (name_ == "belady-size") item.next_use = next_use(item.object);
        if (name_ != "lhd") return;
        item.is_explorer = false;
        std::uint64_t exploring = 0;
        for (const Item& one : urn_) exploring += one.is_explorer ? one.weight : 0;
        item.is_explorer = exploring < capacity_.amount / 100 && random_.below(32) == 0;
    }

    double rank_of(const Item& item) const {
        const std::vector<std::uint64_t>& times = item.requests;
        if (name_ == "hyperbolic")
            return -static_cast<double>(now_ - times.front()) / static_cast<double>(times.size());
        if (name_ == "belady-size")
            return -static_cast<double>((item.next_use + 1 - now_) * item.weight);
        const std::uint64_t ages =
            times.back() - times[times.size() - std::min<std::size_t>(3, times.size())];
        const double favour =
            ages == 0 ? 0 : std::clamp(25 - std::floor(std::log2(ages)), 1.0, 15.0);
        const std::uint64_t age = (now_ - times.back()) / 1024;
        return static_cast<float>(favour + 17) / static_cast<float>(age + 1) *
                   (1 / static_cast<float>(item.weight)) +
               (item.is_explorer ? 1.0F : 0.0F);
    }

    ObjectId victim() {
        if (name_ == "belady-size" && item_of(order_.back().object).next_use == future_.size())
            return order_.back().object;
        const std::uint64_t bits = random_.next()[0];
        const std::size_t size = name_ == "lhd" ? 8 : name_ == "hyperbolic" ? 64 : 128;
        std::vector<const Item*> sample;
        sample.reserve(size + poor_.size());
        for (std::size_t i = 0; i < size; ++i)
            sample.push_back(&urn_[scale_to(scramble(bits + i), urn_.size())]);
        for (const ObjectId object : poor_) sample.push_back(&item_of(object));
        const Item* worst =
            std::ranges::min(sample, {}, [&](const Item* one) { return rank_of(*one); });
        usual_victim_ = 0.9F * usual_victim_ + 0.1F * static_cast<float>(rank_of(*worst));
        return worst->object;
    }

    std::string name_;
    Capacity capacity_;
    RandomStream random_;
    std::vector<ObjectId> future_;
    std::vector<Entry> order_;
    std::vector<Item> urn_;
    std::vector<ObjectId> poor_;
    float usual_victim_ = 0;
    std::uint64_t now_ = 0;
};

}  // namespace cachenet::test
