#pragma once

#include "cache/shards.hpp"

namespace cachenet {

/// By class: its share of a capacity, rounded so that shares which sum to 1 leave nothing over.
std::vector<Capacity> parts_by_class(Capacity whole, std::span<const double> shares);

/// One cache of a partition for each class, which have these shares of it.
std::unique_ptr<Cache> join_partitions(std::vector<std::unique_ptr<Cache>> partitions,
                                       std::vector<double> shares, const ResizeRule& rule);

}  // namespace cachenet
