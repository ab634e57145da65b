#pragma once

#include "cache/index.hpp"

namespace cachenet::cloud {

/// Counts by document that halve each cycle, in memory that follows what is stored: those of stored
/// documents are always kept, and of the others the highest.
class RecentCounts {
public:
    void prefetch(ObjectId document) const { counts_.prefetch(document); }
    double of(ObjectId document) const;
    double mean_of_stored() const {
        return stored_ == 0 ? 0
                            : static_cast<double>(stored_sum_) / one / static_cast<double>(stored_);
    }

    void add(ObjectId document);
    void set_stored(ObjectId document, bool is_stored);
    void halve(int times);

    void serialize(Archive& archive) { archive(counts_, stored_, stored_sum_); }

private:
    static constexpr std::uint32_t one = 16;
    static constexpr std::uint32_t stored_bit = 1U << 31;

    void make_room();

    Index<std::uint32_t> counts_;
    std::uint64_t stored_ = 0;
    std::uint64_t stored_sum_ = 0;
};

}  // namespace cachenet::cloud
