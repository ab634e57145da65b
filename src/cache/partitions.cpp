#include "cache/partitions.hpp"

#include <cmath>

namespace cachenet {
namespace {

class PartitionedCache final : public CompositeCache {
public:
    PartitionedCache(std::vector<std::unique_ptr<Cache>> partitions, std::vector<double> shares,
                     const ResizeRule& rule)
        : CompositeCache(rule), shares_(std::move(shares)) {
        parts_ = std::move(partitions);
        for (const auto& part : parts_) usage_.peak = usage_.used += part->usage().used;
    }

    void resize(std::uint64_t amount) override {
        const std::vector<Capacity> parts = parts_by_class({amount}, shares_);
        for (std::size_t i = 0; i < parts.size(); ++i) resize_part(i, parts[i].amount);
    }

private:
    Cache& part_for(ObjectId object) const override {
        return *parts_[std::min(class_of(object), parts_.size() - 1)];
    }

    std::vector<double> shares_;
};

}  // namespace

std::vector<Capacity> parts_by_class(Capacity whole, std::span<const double> shares) {
    std::vector<Capacity> parts;
    double so_far = 0;
    std::uint64_t given = 0;
    for (const double share : shares) {
        if (whole.is_unlimited()) {
            parts.push_back(whole.of(share > 0 ? whole.amount : 0));
            continue;
        }
        const double due = std::round((so_far += share) * static_cast<double>(whole.amount));
        const std::uint64_t end = std::min(static_cast<std::uint64_t>(due), whole.amount);
        parts.push_back(whole.of(end - std::exchange(given, end)));
    }
    return parts;
}

std::unique_ptr<Cache> join_partitions(std::vector<std::unique_ptr<Cache>> partitions,
                                       std::vector<double> shares, const ResizeRule& rule) {
    return std::make_unique<PartitionedCache>(std::move(partitions), std::move(shares), rule);
}

}  // namespace cachenet
