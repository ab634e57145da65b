#pragma once

#include "strategy/strategy.hpp"

namespace cachenet {

/// Replacement by server distance (Kamiyama, Nakano and Shiomoto): each node serves its own users
/// from one list for each distance to the origin, and gives far objects more room.
std::unique_ptr<Strategy> make_distance(const RunSpec& spec);

}  // namespace cachenet
