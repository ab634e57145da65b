#pragma once

#include <cmath>

#include "cache/cache.hpp"
#include "core/bursts.hpp"

namespace cachenet {

inline constexpr Parameter sample_size{"cache.samples", Parameter::varies, 1, 1024,
                                       "How many objects are drawn to choose a victim"};

/// A record for each entry of a Chain, for a policy that evicts the worst of a random sample. The
/// records lie side by side, and an entry's note is the number of its record.
template <class Record>
class Samples {
public:
    explicit Samples(const CacheConfig& config)
        : given_size_(config.policy[sample_size]), random_(config.random) {}

    RandomStream& random() { return random_; }
    Record& at(auto& order, Place place) { return records_[order.note(place)]; }

    void add(auto& order, Place place, const Record& record) {
        order.note(place) = static_cast<std::uint32_t>(records_.size());
        records_.push_back(record);
        places_.push_back(place);
    }
    void remove(auto& order, Place place) {
        const std::uint32_t number = order.note(place);
        records_[number] = records_.back();
        order.note(places_[number] = places_.back()) = number;
        records_.pop_back();
        places_.pop_back();
    }

    /// Draws a sample with replacement, and returns its first entry with the lowest `rank(record)`.
    /// The sample has `usual_size` entries, unless the scenario says otherwise.
    Place lowest(std::uint32_t usual_size, const auto& rank) {
        const std::uint32_t size = given_size_ == Parameter::varies ? usual_size : given_size_;
        const std::uint64_t bits = random_.next()[0];
        std::uint32_t numbers[sample_size.most];
        for (std::uint32_t i = 0; i < size; ++i) {
            numbers[i] = static_cast<std::uint32_t>(scale_to(scramble(bits + i), records_.size()));
            fetch_ahead(&records_[numbers[i]]);
        }
        // Finding the least rank first, and then its entry, takes no branch that depends on a rank.
        double ranks[sample_size.most];
        double least = HUGE_VAL;
        for (std::uint32_t i = 0; i < size; ++i) {
            ranks[i] = rank(records_[numbers[i]]);
            least = std::min(ranks[i], least);
        }
        if (!(least < HUGE_VAL))
            return places_.front();  // No rank is finite, so any entry will do.
        return places_[numbers[std::find(ranks, ranks + size, least) - ranks]];
    }

    void serialize(Archive& archive, auto& order) {
        archive(random_, records_);
        places_.resize(records_.size());
        from_the_bottom(order, [&](Place place) {
            places_.at(order.note(place) = archive.copy(order.note(place))) = place;
        });
    }

private:
    std::uint32_t given_size_;
    RandomStream random_;
    std::vector<Record> records_;
    std::vector<Place> places_;
};

}  // namespace cachenet
