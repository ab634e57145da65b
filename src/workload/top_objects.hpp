#pragma once

#include "cache/cache.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// The objects that a cache could take at all.
struct Eligible {
    ClassSet classes{};
    Bytes largest = largest_object;
};

/// Returns the objects that the users of `nodes`, given in node order, request most: at least as
/// many as fit in `capacity`. A synthetic workload is taken as it is at the start. A trace is read
/// once for every `most_counted` of its distinct objects, which bounds the memory.
TopObjects top_objects_of(const Workload& workload, std::span<const NodeId> nodes, Seed seed,
                          Capacity capacity, Eligible eligible = {},
                          std::size_t most_counted = 1 << 21);

}  // namespace cachenet
