#pragma once

#include "cache/chain.hpp"
#include "cache/hit_densities.hpp"
#include "cache/policy.hpp"
#include "cache/samples.hpp"

namespace cachenet {

/// LHD (Beckmann, Chen and Cidon, NSDI 2018): of a random sample, evicts the object with the least
/// hit density, which is its expected hits over the product of its size and its expected time in
/// the cache. The order is by recency.
class Lhd : public Policy<Chain> {
public:
    static constexpr bool draws = true;
    static constexpr bool converges_slowly = true;
    static constexpr Parameter learning_period{"cache.learning_period", Parameter::varies, 100,
                                               1'000'000'000,
                                               "The requests between two updates of LHD's model"};
    static constexpr std::array parameters{sample_size, learning_period};

    explicit Lhd(const CacheConfig& config)
        : Policy(config),
          period_(config.policy.value_or(learning_period, 1 << 20)),
          scale_(config.capacity),
          samples_(config) {}

    void on_resize(std::uint64_t amount) { most_exploring_ = amount / 100; }

    void on_request(auto& /*order*/, const Access& /*request*/) {
        if (++now_ < next_learning_) return;
        densities_.learn();
        next_learning_ += period_;
    }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        Record& record = samples_.at(order, found.place);
        const std::uint64_t age = now_ - record.last_request;
        densities_.count_hit(record.object_class, age);
        record.object_class = HitDensities::class_of_hits(age + record.last_hit_age);
        record.last_hit_age = static_cast<std::uint32_t>(std::min<std::uint64_t>(age, ~0U));
        record.last_request = now_;
        draw_explorer(order, found.place);
        order.move_above(found.place, order.top());
    }

    /// A sample would seldom find a large newcomer soon enough, so the latest poor ones compete
    /// too.
    Place victim(auto& order) {
        Place worst = samples_.lowest(is_exploring() ? 8 : 32,
                                      [&](const Record& one) { return density_of(one); });
        for (const ObjectId object : poor_newcomers_) {
            const Found found = order.find(object);
            if (found &&
                density_of(samples_.at(order, found.place)) < density_of(samples_.at(order, worst)))
                worst = found.place;
        }
        usual_victim_ = 0.9F * usual_victim_ + 0.1F * density_of(samples_.at(order, worst));
        return worst;
    }

    void on_evict(auto& order, Place place) {
        const Record& record = samples_.at(order, place);
        densities_.count_eviction(record.object_class, now_ - record.last_request);
        if (record.is_explorer) exploring_ -= weight_at(order, place);
        if (!poor_newcomers_.empty()) std::erase(poor_newcomers_, order.entry(place).object);
        samples_.remove(order, place);
    }

    void insert(auto& order, const Access& entry) {
        constexpr std::size_t most_poor_newcomers = 8;
        const Place place = order.push_top(entry);
        samples_.add(order, place,
                     {.last_request = now_,
                      .inverse_weight = 1 / static_cast<float>(weight_at(order, place))});
        draw_explorer(order, place);
        if (density_of(samples_.at(order, place)) >= usual_victim_) return;
        if (poor_newcomers_.size() == most_poor_newcomers)
            poor_newcomers_.erase(poor_newcomers_.begin());
        poor_newcomers_.push_back(entry.object);
    }

    void serialize(Archive& archive, auto& order) {
        samples_.serialize(archive, order);
        archive(densities_, poor_newcomers_, usual_victim_, now_, next_learning_, exploring_,
                most_exploring_);
    }

private:
    struct Record {
        std::uint64_t last_request = 0;
        float inverse_weight = 1;
        std::uint32_t last_hit_age = 0;
        std::uint8_t object_class = 0;
        bool is_explorer = false;
    };

    /// In its first 50 periods LHD takes small samples and keeps explorers, as the authors' program
    /// does. The model then sees more kinds of lifetime, and settles sooner.
    bool is_exploring() const { return now_ < 50 * period_; }

    std::uint64_t weight_at(auto& order, Place place) const {
        return scale_.weight(order.entry(place).size);
    }

    float density_of(const Record& record) const {
        return densities_.at(record.object_class, now_ - record.last_request) *
                   record.inverse_weight +
               (record.is_explorer ? 1.0F : 0.0F);
    }

    /// An *explorer* is spared until its next request, so that the model also sees high ages.
    /// Explorers have up to 1% of the cache.
    void draw_explorer(auto& order, Place place) {
        bool& is_explorer = samples_.at(order, place).is_explorer;
        if (is_explorer) exploring_ -= weight_at(order, place);
        is_explorer =
            exploring_ < most_exploring_ && is_exploring() && samples_.random().below(32) == 0;
        if (is_explorer) exploring_ += weight_at(order, place);
    }

    std::uint64_t period_;
    Capacity scale_;
    Samples<Record> samples_;
    HitDensities densities_;
    std::vector<ObjectId> poor_newcomers_;
    float usual_victim_ = 0;  // A moving average of the victims' densities.
    std::uint64_t now_ = 0;
    std::uint64_t next_learning_ = period_;
    std::uint64_t exploring_ = 0;
    std::uint64_t most_exploring_ = 0;
};

}  // namespace cachenet
