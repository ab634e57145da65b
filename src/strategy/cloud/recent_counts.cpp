#include "strategy/cloud/recent_counts.hpp"

namespace cachenet::cloud {

double RecentCounts::of(ObjectId document) const {
    const std::uint32_t* count = counts_.find(document);
    return count == nullptr ? 0 : static_cast<double>(*count & ~stored_bit) / one;
}

void RecentCounts::add(ObjectId document) {
    make_room();
    std::uint32_t& count = counts_[document];
    if ((count & ~stored_bit) >= stored_bit - one) return;
    count += one;
    stored_sum_ += count >= stored_bit ? one : 0;
}

void RecentCounts::make_room() {
    const std::uint64_t most_others = 8192 + 4 * stored_;
    if (counts_.size() - stored_ < most_others) return;
    // Freeing a fixed share keeps the cost per request constant.
    for (std::uint64_t least = one; counts_.size() - stored_ > most_others / 2; least *= 2) {
        counts_.keep_if([=](ObjectId /*document*/, std::uint32_t count) {
            return count >= stored_bit || count > least;
        });
    }
}

void RecentCounts::set_stored(ObjectId document, bool is_stored) {
    std::uint32_t& count = counts_[document];
    if (is_stored == (count >= stored_bit)) return;
    count ^= stored_bit;
    const std::int64_t sign = is_stored ? 1 : -1;
    stored_ += sign;
    stored_sum_ += sign * (count & ~stored_bit);
}

void RecentCounts::halve(int times) {
    stored_sum_ = 0;
    counts_.keep_if([&](ObjectId /*document*/, std::uint32_t& count) {
        const std::uint32_t left = (count & ~stored_bit) >> std::min(times, 31);
        stored_sum_ += count >= stored_bit ? left : 0;
        count = (count & stored_bit) | left;
        return count > 0;
    });
}

}  // namespace cachenet::cloud
