#pragma once

#include "strategy/strategy.hpp"

namespace cachenet {

/// BIG caches (Ramadan et al. 2017): each edge owns a piece of every cache on its path, and runs
/// one policy over them as if they were one cache.
std::unique_ptr<Strategy> make_big(const RunSpec& spec);

}  // namespace cachenet
