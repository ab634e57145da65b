#pragma once

#include "node/memory.hpp"

namespace cachenet {

/// Runs a miniature of a run of so many requests: a sample of the objects, on caches scaled down
/// alike (Waldspurger et al. 2017). It tells how far the caches fill, whatever admits the objects.
///
/// Returns an intake for each node, in which all that it has not found is unknown. Returns none if
/// there can be no miniature, or if that takes longer than `seconds`.
std::vector<Intake> pilot_run(const RunSpec& spec, double requests, double seconds);

}  // namespace cachenet
