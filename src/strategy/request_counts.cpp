#include "strategy/request_counts.hpp"

namespace cachenet {

RequestCounts::RequestCounts(double places, std::size_t groups,
                             std::function<std::size_t(ObjectId)> group_of)
    : one_in_(std::bit_ceil(static_cast<std::uint64_t>(std::clamp(places / 512, 1.0, 1e4)))),
      classes_(groups),
      group_of_(std::move(group_of)) {}

void RequestCounts::add(Messages requests) {
    for (const Message& request : requests) {
        if (++total_ >= 8 * most_objects * one_in_) halve();
        if (scramble(number_of(request.object)) & (one_in_ - 1)) continue;
        std::uint32_t& count = counts_[request.object];
        if (count > 0) {
            Class& old = class_of(request.object, count);
            old.objects -= one_in_;
            old.requests -= one_in_ * count;
        }
        enter(request.object, ++count);
        if (counts_.size() <= most_objects) continue;
        // Freeing a fixed share keeps the cost per request constant.
        while (4 * counts_.size() > 3 * most_objects) halve();
    }
}

RequestCounts::Class& RequestCounts::class_of(ObjectId object, std::uint32_t count) {
    const int dropped_bits = std::max(static_cast<int>(std::bit_width(count)) - 3, 0);
    return classes_[group_of_ ? group_of_(object) : 0][4 * dropped_bits + (count >> dropped_bits)];
}

void RequestCounts::enter(ObjectId object, std::uint32_t count) {
    Class& joined = class_of(object, count);
    joined.objects += one_in_;
    joined.requests += one_in_ * count;
}

void RequestCounts::halve() {
    total_ /= 2;
    for (auto& group : classes_) group = {};
    counts_.keep_if([&](ObjectId object, std::uint32_t& count) {
        if ((count /= 2) > 0) enter(object, count);
        return count > 0;
    });
}

}  // namespace cachenet
