#pragma once

#include "spec/run_spec.hpp"

namespace cachenet {

/// Adds the group `top`, in which the ranges and slices of a URL count together. To find the
/// URLs, it reads the run's text files once more.
void add_top_urls(const RunSpec& spec, const HttpCounts& counts, Datasets& out);

}  // namespace cachenet
