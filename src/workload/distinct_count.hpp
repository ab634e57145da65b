#pragma once

#include "cache/index.hpp"
#include "core/bursts.hpp"
#include "core/message.hpp"

namespace cachenet {

/// Counts distinct objects in bounded memory, by keeping those whose hash falls in a range that
/// halves whenever too many do (Wegman's adaptive sampling). Exact up to `limit`; beyond it the
/// standard error is about 0.5%.
class DistinctCount {
public:
    static constexpr std::size_t limit = 1 << 16;

    void add(Messages requests) {
        ObjectId* const chosen = chosen_.room(requests.size());
        std::size_t count = 0;
        for (const Message& request : requests) {
            chosen[count] = request.object;
            count += is_sampled(request.object) ? 1 : 0;
        }
        in_bursts(
            count, [&](std::size_t i) { sample_.prefetch(chosen[i]); },
            [&](std::size_t i) { add_to_sample(chosen[i]); });
    }

    std::uint64_t estimate() const { return sample_.size() * (mask_ + 1); }
    bool is_exact() const { return mask_ == 0; }

private:
    bool is_sampled(ObjectId object) const { return (scramble(number_of(object)) & mask_) == 0; }

    void add_to_sample(ObjectId object) {
        if (!is_sampled(object) || sample_.find(object) != nullptr) return;
        sample_.insert(object, 0);
        while (sample_.size() > limit) {
            mask_ = 2 * mask_ + 1;
            sample_.keep_if(
                [&](ObjectId kept, std::uint32_t /*unused*/) { return is_sampled(kept); });
        }
    }

    Index<std::uint32_t> sample_{limit + 1};
    std::uint64_t mask_ = 0;
    Buffer<ObjectId> chosen_;
};

}  // namespace cachenet
