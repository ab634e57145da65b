#pragma once

#include "strategy/strategy.hpp"

namespace cachenet {

/// Cache clouds (Ramaswamy, Liu and Iyengar): nearby edges serve each other's misses, and share the
/// work of keeping their documents fresh.
std::unique_ptr<Strategy> make_clouds(const RunSpec& spec);

}  // namespace cachenet
