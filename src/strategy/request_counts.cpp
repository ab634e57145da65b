#include "strategy/request_counts.hpp"

#include "core/bursts.hpp"

namespace cachenet {

void RequestCounts::add(Messages requests) {
    const std::uint64_t most_requests = std::min<std::uint64_t>(32 * most_objects_, 1U << 31);
    const auto prefetch = [&](std::size_t i) { counts_.prefetch(requests[i].object); };
    in_bursts(requests.size(), prefetch, [&](std::size_t i) {
        std::uint32_t& count = counts_[requests[i].object];
        if (count > 0) {
            Class& old = class_of(count);
            --old.objects;
            old.requests -= count;
        }
        enter(++count);
        if (++total_ < most_requests && counts_.size() <= most_objects_) return;
        // Freeing a fixed share keeps the cost per request constant.
        do {
            halve();
        } while (4 * counts_.size() > 3 * most_objects_);
    });
}

RequestCounts::Class& RequestCounts::class_of(std::uint32_t count) {
    const int dropped_bits = std::max(static_cast<int>(std::bit_width(count)) - 3, 0);
    return classes_[4 * dropped_bits + (count >> dropped_bits)];
}

void RequestCounts::enter(std::uint32_t count) {
    Class& joined = class_of(count);
    ++joined.objects;
    joined.requests += count;
}

void RequestCounts::halve() {
    total_ /= 2;
    classes_ = {};
    counts_.keep_if([&](ObjectId /*object*/, std::uint32_t& count) {
        if ((count /= 2) > 0) enter(count);
        return count > 0;
    });
}

}  // namespace cachenet
