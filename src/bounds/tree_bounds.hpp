#pragma once

#include <functional>

#include "bounds/request_list.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// What the best way of caching serves from the first level of a tree, from the first two, and so
/// on. That way knows all coming requests, but stores only objects that pass it.
struct LevelBounds {
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<std::string> lower_methods;
    std::string upper_method;
};

struct TreeBounds {
    LevelBounds hits;
    LevelBounds hit_bytes;
};

/// Throws Refusal unless the bounds hold for this run.
void check_boundable(const RunSpec& spec);

/// The upper bound is Gill's (FAST 2008): a subtree serves no more than one cache could that had
/// all of its capacity and all of its requests. For the lower bound each cache, from the edge up,
/// gets a schedule for the requests that the caches below it have missed.
///
/// Without `uses_flow`, PFOO takes the place of FOO. `progress` gets the share that is done.
TreeBounds bounds_of_tree(const RunSpec& spec, const RequestList& list, bool uses_flow, int threads,
                          const std::function<void(double)>& progress);

}  // namespace cachenet
